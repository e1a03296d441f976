"""The sets of covariates that the experts' gate can take, and whether any helps."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.presets import estimator
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.covariates import CovariateTransform
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.baselines import require_auc
from ctrp_wishart.models.selection import elpd_difference
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.similarity.components import SelectivityComponents


def fit_transforms(data: DrugCovariances, structure: str) -> dict[str, Any]:
    definition = None if structure == "none" else structure
    transforms = {"drug": asdict(CovariateTransform.fit(data.drugs, definition))}
    if data.auc is not None:
        transforms["selectivity"] = asdict(SelectivityComponents.fit(data.auc))
    return transforms


def gate_covariates(
    transforms: dict[str, Any], gate: str, data: DrugCovariances
) -> tuple[pd.DataFrame, list[str]]:
    """One set of covariates, and notes on its repairs."""
    table, notes = CovariateTransform(**transforms["drug"]).apply(data.drugs)
    if gate == "drug":
        return table, notes
    if "selectivity" not in transforms:
        raise InputError(f"--gate {gate} needs responses per sample. Use --gate drug.")
    selectivity = SelectivityComponents(**transforms["selectivity"]).apply(require_auc(data))
    return (selectivity, []) if gate == "selectivity" else (table.join(selectivity), notes)


def covariate_gain(
    data: DrugCovariances,
    transforms: dict[str, Any],
    settings: Settings,
    fits: dict[tuple[str, int], Any],
    k: int,
    fitter: Fitter,
) -> pd.DataFrame:
    """Each set's elpd against the plain mixture's, at one K."""
    sets = {name: gate_covariates(transforms, name, data)[0] for name in transforms}
    sets = {name: table for name, table in sets.items() if table.shape[1]}
    if not sets or "bayes-moe" not in settings.ks:
        raise InputError("It needs covariates and the method bayes-moe.")
    if len(sets) == 2:
        sets["all"] = sets["drug"].join(sets["selectivity"])
    done: dict[str, Any] = {
        "none": fits.get(("bayes", k)),
        settings.gate: fits.get(("bayes-moe", k)),
    }
    done = {name: model for name, model in done.items() if model is not None}
    plans = {name: (estimator(settings, "bayes-moe", k), table) for name, table in sets.items()}
    plans["none"] = estimator(settings, "bayes", k), None
    done |= fitter.fit({n: p for n, p in plans.items() if n not in done}, "Comparing covariates")
    rows = [(name, k, *elpd_difference(done[name], done["none"])) for name in sets]
    converged = [done[name].converged_ and done["none"].converged_ for name in sets]
    return pd.DataFrame(rows, columns=["covariates", "k", "elpd_difference", "se"]).assign(
        converged=converged
    )
