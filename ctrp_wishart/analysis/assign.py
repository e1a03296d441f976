"""Placing new drugs in an earlier run's clusters."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.stages.covariates import apply_transforms
from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.containers import DrugCovariances, Screen
from ctrp_wishart.data.covariances import dose_covariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.families import find_family
from ctrp_wishart.models.wishart import log_determinants
from ctrp_wishart.records.analysis import AnalysisRecord

NEEDS_CURVES = (
    "Placing a drug in a dose-shape cluster needs its response at every dose. "
    "For summaries such as AUC, use `compare`."
)
_UNUSUAL_QUANTILE = 0.995
_ROUNDING_MARGIN = 1e-9
# Typical variances that differ by this factor point to another response scale.
_OTHER_SCALE = 10.0
_FEWEST_DRUGS_FOR_A_MEDIAN = 5
_ALIGNMENTS_WITHOUT_DOSES = ("rank", "none")


@dataclass(frozen=True, eq=False)
class Assignment:
    """New drugs in an earlier run's clusters, as ``assign`` returns them.

    Attributes
    ----------
    table : pandas.DataFrame
        One row per drug: ``drug_id``, ``name``, the most probable ``cluster`` (from 1) and its
        ``probability``, two flags, and ``probability_1`` to ``probability_K``.
        ``unlike_any_cluster`` marks a drug that is further from every cluster than 99.5% of the
        earlier drugs are from their nearest. ``other_scale`` marks every drug of a screen that
        seems to be on another response scale.
    excluded : pandas.DataFrame
        The drugs that have no covariance at the earlier doses: ``drug_id``, ``name``, ``reason``.
    warnings : list of str
        One sentence for each thing that may make the assignments misleading.
    """

    table: pd.DataFrame
    excluded: pd.DataFrame
    warnings: list[str]


def assign(
    results: AnalysisRecord,
    screen: Screen | DrugCovariances,
    *,
    method: str | None = None,
    align: str | None = None,
) -> Assignment:
    """Place new drugs in the clusters of an earlier analysis, without fitting again.

    Parameters
    ----------
    results : Results
        The earlier analysis, from ``analyze`` or ``load_results``.
    screen : Screen or DrugCovariances
        The new drugs. A screen's covariances are computed with the earlier doses and shrinkage.
        Gate covariates are computed as they were for the earlier drugs.
    method : str, optional
        The method whose shown fit is used, such as "em". By default ``results.primary``.
    align : {"shared", "rank", "interpolate"}, optional
        How a screen's doses are matched to the earlier ones; see ``dose_covariances``. By default
        as in the earlier run, or by rank if its doses were unknown.

    Returns
    -------
    Assignment
        Each drug's cluster and probabilities, the drugs left out, and warnings.

    Raises
    ------
    InputError
        If the results have no clusters or no fit by ``method``, the matrices have another size
        than the earlier ones, or the gate uses selectivity and the screen has under half of the
        earlier samples.

    Examples
    --------
    Analyse twelve made-up drugs, then place one more that varies as much as the last six:

    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> def made_up(names, spreads):
    ...     matrices = np.array([np.cov(rng.normal(0, sd, (2, 30))) for sd in spreads])
    ...     ids = pd.Index(names, name="drug_id")
    ...     drugs = pd.DataFrame({"name": ids}, index=ids)
    ...     return cw.DrugCovariances(matrices, np.array([0.1, 1.0]), drugs)
    >>> earlier = made_up(list("abcdefghijkl"), [1] * 6 + [10] * 6)
    >>> results = cw.analyze(earlier, k=2, methods=["em"], n_resamples=2)
    >>> placed = cw.assign(results, made_up(["mine"], [10]))
    >>> placed.table["cluster"].item() == results.assignments["cluster"].tolist()[-1]
    True
    """
    model = _shown_model(results, method)
    if not isinstance(screen, Screen | DrugCovariances):
        raise InputError(NEEDS_CURVES)
    old = results.data
    new = _at_earlier_doses(screen, old, align) if isinstance(screen, Screen) else screen
    warnings = list(new.source.warnings)

    covariates = None
    if model.uses_covariates:
        transformed = apply_transforms(results.transforms, results.settings.gate, new)
        covariates = transformed.values
        warnings += transformed.notes
    probabilities = model.predict_proba(new.matrices, covariates)

    if _at_other_doses(old, new):
        warnings.append("These matrices are at other doses than the earlier run's.")
    scale_warning = _scale_warning(old, new)
    if scale_warning is not None:
        warnings.append(scale_warning)

    table = new.drugs[["name"]].assign(
        cluster=probabilities.argmax(axis=1) + 1,
        probability=probabilities.max(axis=1),
        unlike_any_cluster=_unlike_any_cluster(model, old, new),
        other_scale=scale_warning is not None,
    )
    for cluster, column in enumerate(probabilities.T, start=1):
        table[f"probability_{cluster}"] = column
    return Assignment(table.reset_index(names="drug_id"), new.excluded, warnings)


def _shown_model(results: AnalysisRecord, method: str | None) -> WishartEstimator:
    primary_model = results.model  # Refuses results without clusters.
    if not method:
        return primary_model
    if method not in results.shown:
        raise InputError(
            f"The results have no {method} fit. Choose from {', '.join(results.shown)}."
        )
    return results.models[method, results.shown[method]]


def _at_earlier_doses(screen: Screen, old: DrugCovariances, align: str | None) -> DrugCovariances:
    if not align:
        align = "rank" if old.align == "none" else old.align
    return dose_covariances(screen, old.doses, align, shrinkage=old.shrinkage)


def _at_other_doses(old: DrugCovariances, new: DrugCovariances) -> bool:
    if old.align in _ALIGNMENTS_WITHOUT_DOSES or new.align in _ALIGNMENTS_WITHOUT_DOSES:
        return False
    return not np.allclose(new.doses, old.doses)


def _unlike_any_cluster(
    model: WishartEstimator, old: DrugCovariances, new: DrugCovariances
) -> BoolArray:
    # Real drugs scatter more than a Wishart does, so the earlier drugs set the bar.
    bar = float(np.quantile(_misfit(model, old.matrices), _UNUSUAL_QUANTILE, method="higher"))
    return _misfit(model, new.matrices) > bar * (1 + _ROUNDING_MARGIN)


def _misfit(model: WishartEstimator, matrices: FloatArray) -> FloatArray:
    """Each matrix S's deviance from the nearest occupied cluster's mean M.

    The Wishart deviance is ν (tr(M⁻¹S) − log|M⁻¹S| − p). Under another family, S and M are those
    of the transformed matrices, which are Wishart.
    """
    matrices = find_family(model.family).to_wishart(matrices)
    occupied = np.unique(model.labels_)
    dof = model.dof_[occupied]
    means = model.scales_[occupied] * dof[:, None, None]
    n_doses = matrices.shape[1]
    traces = np.einsum("kij,nij->nk", np.linalg.inv(means), matrices)
    log_ratios = log_determinants(matrices)[:, None] - log_determinants(means)
    deviances: FloatArray = dof * (traces - log_ratios - n_doses)
    return np.asarray(deviances.min(axis=1))


def _scale_warning(old: DrugCovariances, new: DrugCovariances) -> str | None:
    old_variances = np.trace(old.matrices, axis1=1, axis2=2)
    new_variances = np.trace(new.matrices, axis1=1, axis2=2)
    typical = np.median(new_variances)
    ratio = typical / np.median(old_variances)
    far_apart = not 1 / _OTHER_SCALE < ratio < _OTHER_SCALE

    # A few drugs may just be unusually weak or strong, unless no earlier drug was like them.
    enough_drugs = len(new_variances) >= _FEWEST_DRUGS_FOR_A_MEDIAN
    seen_before = old_variances.min() <= typical <= old_variances.max()
    variances_disagree = far_apart and (enough_drugs or not seen_before)

    named_scales = {old.source.response, new.source.response} - {"unknown"}
    names_disagree = len(named_scales) > 1
    if not (names_disagree or variances_disagree):
        return None
    return (
        f"The screen seems to be on another response scale ({new.source.response} against "
        f"{old.source.response}; variances {ratio:.2g} times the earlier run's), so these "
        "assignments mean little. Check --response-unit."
    )
