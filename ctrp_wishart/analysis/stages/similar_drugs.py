"""Each drug's nearest neighbours and likely mechanism. Needs no fit and no covariance."""

from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.evaluation.mechanisms import predict_mechanisms
from ctrp_wishart.evaluation.scoreboard import scoreboard
from ctrp_wishart.records.analysis import N_NEAREST
from ctrp_wishart.similarity.neighbours import neighbour_table
from ctrp_wishart.similarity.views import drug_similarity


@dataclass(frozen=True, eq=False)
class SimilarDrugs:
    """The tables of ``Results`` that have these names."""

    nearest: pd.DataFrame
    mechanisms: pd.DataFrame | None
    scoreboard: pd.DataFrame | None
    skipped: dict[str, str]


def find_similar_drugs(
    values: pd.DataFrame | None,
    drugs: pd.DataFrame,
    seed: int,
    *,
    curves: FloatArray | None = None,
    matrices: FloatArray | None = None,
) -> SimilarDrugs:
    """Rank neighbours, and score them against the annotations where there are enough.

    ``values`` is samples × drug_id, lower for more sensitive. ``curves`` and ``matrices``, laid
    out as in ``DrugCovariances``, add what single doses tell.
    """
    similarity = drug_similarity(values, drugs, curves=curves, matrices=matrices)
    nearest = neighbour_table(similarity, drugs, N_NEAREST)

    steps = OptionalSteps()
    combined = similarity.views["combined"]
    mechanisms = steps.attempt("mechanisms", predict_mechanisms, combined, drugs, seed)
    scores = steps.attempt("scoreboard", scoreboard, similarity, drugs, seed)
    return SimilarDrugs(nearest, mechanisms, scores, steps.skipped)
