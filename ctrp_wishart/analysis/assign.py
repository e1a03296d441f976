"""Placing new drugs in an earlier run's clusters."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.gate_covariates import gate_covariates
from ctrp_wishart.data.containers import DrugCovariances, Screen
from ctrp_wishart.data.covariances import dose_covariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.wishart import log_determinants
from ctrp_wishart.records.analysis import AnalysisRecord

_UNUSUAL_QUANTILE = 0.995
_OTHER_SCALE = 10.0


@dataclass(frozen=True, eq=False)
class Assignment:
    table: pd.DataFrame
    """drug_id, name, cluster, probability, unlike_any_cluster, other_scale, probability_1, ..."""
    excluded: pd.DataFrame
    warnings: list[str]


def assign(
    results: AnalysisRecord,
    screen: Screen | DrugCovariances,
    *,
    method: str | None = None,
    align: str | None = None,
) -> Assignment:
    """Use the saved dose grid and covariate transform. The defaults are the earlier run's."""
    method, old = method or results.primary, results.data
    if method not in results.shown:
        raise InputError(
            f"The results have no {method} fit. Choose from {', '.join(results.shown)}."
        )
    model = results.models[method, results.shown[method]]
    new = screen
    if isinstance(new, Screen):
        align = align or old.align.replace("none", "rank")
        new = dose_covariances(new, old.doses, align, shrinkage=old.shrinkage)
    covariates, warnings = None, list(new.source.warnings)
    if model.uses_covariates:
        covariates, notes = gate_covariates(results.transforms, results.settings.gate, new)
        warnings += notes
    probabilities = model.predict_proba(new.matrices, covariates)
    if {new.align, old.align}.isdisjoint({"rank", "none"}) and not np.allclose(
        new.doses, old.doses
    ):
        warnings.append("These matrices are at other doses than the earlier run's.")
    if scale_warning := _scale_warning(old, new):
        warnings.append(scale_warning)
    # Real drugs scatter more than a Wishart does, so the earlier drugs set the bar.
    bar = np.quantile(_misfit(model, old.matrices), _UNUSUAL_QUANTILE, method="higher")
    table = new.drugs[["name"]].assign(
        cluster=probabilities.argmax(axis=1) + 1,
        probability=probabilities.max(axis=1),
        unlike_any_cluster=_misfit(model, new.matrices) > bar * (1 + 1e-9),
        other_scale=bool(scale_warning),
        **{f"probability_{k + 1}": column for k, column in enumerate(probabilities.T)},
    )
    return Assignment(table.reset_index(names="drug_id"), new.excluded, warnings)


def _misfit(model: Any, matrices: np.ndarray) -> np.ndarray:
    """The deviance from the nearest occupied cluster's mean."""
    occupied = np.unique(model.labels_)
    dof = model.dof_[occupied]
    means = model.scales_[occupied] * dof[:, None, None]
    traces = np.einsum("kij,nij->nk", np.linalg.inv(means), matrices)
    log_ratios = log_determinants(matrices)[:, None] - log_determinants(means)
    return (dof * (traces - log_ratios - matrices.shape[1])).min(axis=1)


def _scale_warning(old: DrugCovariances, new: DrugCovariances) -> str:
    before, now = (np.trace(each.matrices, axis1=1, axis2=2) for each in (old, new))
    ratio = np.median(now) / np.median(before)
    scales = {old.source.response, new.source.response} - {"unknown"}
    outside = len(now) >= 5 or not before.min() <= np.median(now) <= before.max()
    if len(scales) > 1 or (outside and not 1 / _OTHER_SCALE < ratio < _OTHER_SCALE):
        return (
            f"The screen seems to be on another response scale ({new.source.response} against "
            f"{old.source.response}; variances {ratio:.2g} times the earlier run's), so these "
            "assignments mean little. Check --response-unit."
        )
    return ""
