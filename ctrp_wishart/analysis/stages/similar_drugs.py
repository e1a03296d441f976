"""Which drugs act alike: among all with a profile, and among those with a covariance."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import pandas as pd

from ctrp_wishart.analysis.keys import Clusterings
from ctrp_wishart.analysis.relate import relate_with_scores
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import DrugCovariances, Profiles
from ctrp_wishart.evaluation.drug_map import drug_map
from ctrp_wishart.evaluation.mechanisms import predict_mechanisms
from ctrp_wishart.evaluation.scoreboard import scoreboard
from ctrp_wishart.records.analysis import N_NEAREST
from ctrp_wishart.records.related import Related
from ctrp_wishart.similarity.dose_shape import dose_shape_view
from ctrp_wishart.similarity.families import cut_among, drug_tree
from ctrp_wishart.similarity.neighbours import neighbour_table
from ctrp_wishart.similarity.views import Similarity, matrix_similarity

SIMILARITY_METHOD = "similarity"


@dataclass(frozen=True, eq=False)
class SimilarDrugs:
    """The first two cover every drug with a profile, and the rest only those with a covariance."""

    related: Related | None
    drug_map: pd.DataFrame
    nearest: pd.DataFrame
    mechanisms: pd.DataFrame | None
    scoreboard: pd.DataFrame | None
    clusterings: Clusterings
    skipped: dict[str, str]


def find_similar_drugs(
    data: DrugCovariances, profiles: Profiles | None, seed: int, n_resamples: int, ks: Iterable[int]
) -> SimilarDrugs:
    """Relate the profiles, and narrow the result to the drugs of ``data``, which may be none.

    Those drugs are also put into each number of clusters in ``ks``. ``profiles`` is None for
    ready-made matrices, which are compared by dose shape and structure.
    """
    if profiles is None:
        return _from_matrices(data, seed)
    related, similarity = relate_with_scores(profiles, seed, n_resamples)

    all_ids = pd.Index(related.drugs["drug_id"])
    has_profile = data.drugs.index.map(str).isin(all_ids)
    drugs = data.drugs[has_profile]
    positions = all_ids.get_indexer(drugs.index.map(str))
    cuts = cut_among(drug_tree(similarity.views["combined"]), positions, ks)
    narrowed = similarity.among(positions)
    # Where no drug was left out, the views that were scored once need no second scoring.
    scored = related.scoreboard if narrowed is similarity else None
    del similarity  # With thousands of drugs, each view takes a hundred megabytes.
    if len(drugs) > 1:
        narrowed = _with_dose_shape(narrowed, data.matrices[has_profile])

    steps = OptionalSteps()
    mechanisms = None
    if related.mechanisms is None:
        steps.skipped["mechanisms"] = related.skipped["mechanisms"]
    else:
        mechanisms = related.mechanisms.iloc[positions].reset_index(drop=True)
    return SimilarDrugs(
        related=related,
        drug_map=drug_map(related.neighbours, all_ids, seed),
        nearest=neighbour_table(narrowed, drugs, N_NEAREST),
        mechanisms=mechanisms,
        scoreboard=steps.attempt("scoreboard", _scoreboard, narrowed, drugs, scored),
        clusterings={
            (SIMILARITY_METHOD, k): pd.Series(labels, index=drugs.index)
            for k, labels in cuts.items()
        },
        skipped=steps.skipped,
    )


def _with_dose_shape(similarity: Similarity, matrices: FloatArray) -> Similarity:
    views = {"dose_shape": dose_shape_view(matrices), **similarity.views}
    return replace(similarity, views=views)


def _scoreboard(
    similarity: Similarity, drugs: pd.DataFrame, scored: pd.DataFrame | None
) -> pd.DataFrame:
    """``scored`` holds the rows of every view but dose shape, if they are known."""
    if scored is None:
        return scoreboard(similarity, drugs)
    dose_shape = replace(similarity, views={"dose_shape": similarity.views["dose_shape"]})
    return pd.concat([scoreboard(dose_shape, drugs), scored], ignore_index=True)


def _from_matrices(data: DrugCovariances, seed: int) -> SimilarDrugs:
    drugs = data.drugs
    similarity = matrix_similarity(data.matrices, drugs)
    combined = similarity.views["combined"]
    nearest = neighbour_table(similarity, drugs, N_NEAREST)
    steps = OptionalSteps()
    return SimilarDrugs(
        related=None,
        drug_map=drug_map(nearest, drugs.index.map(str), seed),
        nearest=nearest,
        mechanisms=steps.attempt("mechanisms", predict_mechanisms, combined, drugs),
        scoreboard=steps.attempt("scoreboard", scoreboard, similarity, drugs),
        clusterings={},
        skipped=steps.skipped,
    )
