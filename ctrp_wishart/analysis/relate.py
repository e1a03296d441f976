"""Which drugs act alike, and what that says of their targets."""

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.memory import check_memory_to_relate
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.data.profiles import aligned
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.families import family_table, family_targets
from ctrp_wishart.evaluation.mechanisms import predict_mechanisms
from ctrp_wishart.evaluation.scoreboard import scoreboard
from ctrp_wishart.evaluation.targets import predict_targets
from ctrp_wishart.records.analysis import N_NEAREST
from ctrp_wishart.records.related import Related
from ctrp_wishart.similarity.families import drug_tree, family_labels
from ctrp_wishart.similarity.neighbours import neighbour_table
from ctrp_wishart.similarity.views import ProfileScorer, Similarity

_FEWEST_DRUGS = 3


def relate(profiles: Profiles, *, seed: int = 0, n_resamples: int = 20) -> Related:
    """Find each drug's neighbours, its family and its likely targets.

    Drugs are alike if the same samples respond to them, and if their structures are alike where
    the drug table has SMILES. Neighbours and families use no annotation. A drug's targets and
    class are predicted from the annotations of the other drugs alone.

    Parameters
    ----------
    profiles : Profiles
        At least three drugs, from ``read_profiles`` or ``load_reference``.
    seed : int, default 0
        Seeds the resamples. Only the families' stability depends on it.
    n_resamples : int, default 20
        How often the samples are resampled to measure that stability.

    Returns
    -------
    Related
        The tables. Where the annotations cannot support one, ``skipped`` says why.

    Raises
    ------
    InputError
        If an argument is not valid, or there are fewer than three drugs.

    See Also
    --------
    compare : Search another screen for drugs like yours.

    Examples
    --------
    Twelve made-up drugs with three targets. That of the first drug is not given:

    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> effects = np.repeat(rng.normal(size=(80, 3)), 4, axis=1)
    >>> values = pd.DataFrame(effects + rng.normal(0, 0.5, (80, 12)), columns=list("abcdefghijkl"))
    >>> targets = [None] + ["EGFR"] * 3 + ["BRAF"] * 4 + ["MDM2"] * 4
    >>> drugs = pd.DataFrame({"name": values.columns, "targets": targets}, index=values.columns)
    >>> related = cw.relate(cw.Profiles(values, drugs))
    >>> related
    Related(12 drugs, 3 families)
    >>> related.targets.set_index(["drug_id", "rank"])["target"]["a", 1]
    'EGFR'
    """
    check_memory_to_relate(aligned(profiles))
    related, _ = relate_with_scores(profiles, seed, n_resamples)
    return related


@one_blas_thread()
def relate_with_scores(
    profiles: Profiles, seed: int, n_resamples: int
) -> tuple[Related, Similarity]:
    """What ``relate`` gives, and the scores of all pairs behind it."""
    check_count(seed, "seed", minimum=0)
    check_count(n_resamples, "n_resamples")
    profiles = aligned(profiles)
    drugs = profiles.drugs
    if len(drugs) < _FEWEST_DRUGS:
        raise InputError(
            f"{profiles.source.name}: only {len(drugs)} drugs have a profile, and relating them "
            "needs three. To search another screen for their like, use compare."
        )
    scorer = ProfileScorer(profiles.values, drugs)
    similarity = scorer.similarity()
    combined = similarity.views["combined"]
    families = _find_families(scorer, combined, drugs.index, seed, n_resamples)

    steps = OptionalSteps()
    targets = predict_targets(scorer.target_kernel(similarity), combined, drugs)
    del scorer  # Its kernel takes a hundred megabytes with thousands of drugs.
    if targets.empty:
        steps.skipped["targets"] = "No drug has a known target. Give targets with --drugs."
    related = Related(
        drugs=drugs.reset_index(names="drug_id"),
        neighbours=neighbour_table(similarity, drugs, N_NEAREST).drop(columns="dose_shape"),
        families=families,
        family_targets=family_targets(families, drugs),
        targets=targets,
        mechanisms=steps.attempt("mechanisms", predict_mechanisms, combined, drugs),
        scoreboard=steps.attempt("scoreboard", scoreboard, similarity, drugs),
        skipped=steps.skipped,
    )
    return related, similarity


def _find_families(
    scorer: ProfileScorer, combined: FloatArray, drug_ids: pd.Index, seed: int, n_resamples: int
) -> pd.DataFrame:
    labels = family_labels(drug_tree(combined), scorer.typical_samples)
    rng = np.random.default_rng(seed)
    trees = map(drug_tree, scorer.resampled(n_resamples, rng))
    refits = [family_labels(tree, scorer.typical_samples) for tree in trees]
    return family_table(labels, refits, drug_ids)
