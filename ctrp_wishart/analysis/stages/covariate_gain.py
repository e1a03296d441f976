"""Whether any set of covariates helps to predict a drug's dose shape."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.estimators import make_sampler
from ctrp_wishart.analysis.fitting import Fitter, Plan
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.analysis.stages.covariates import apply_transforms
from ctrp_wishart.analysis.stages.fits import Fits
from ctrp_wishart.analysis.stages.shown import Shown
from ctrp_wishart.common.thresholds import HIGH_PARETO_K
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.bayes import BayesianEstimator, BayesianWishartMixture, BayesianWishartMoE
from ctrp_wishart.models.selection import elpd_difference
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.records.transforms import Transforms

_NO_COVARIATES = "none"
_COLUMNS = ["covariates", "k", "elpd_difference", "se", "converged", "n_high_pareto_k", "reliable"]


@dataclass(frozen=True, eq=False)
class CovariateGain:
    """What each set of covariates adds to the plain mixture's elpd."""

    table: pd.DataFrame | None
    """As ``Results.covariate_gain``."""
    skipped: dict[str, str]


def measure_covariate_gain(
    data: DrugCovariances,
    transforms: Transforms,
    fits: Fits,
    shown: Shown,
    settings: Settings,
    fitter: Fitter,
) -> CovariateGain:
    """Compare Bayesian experts with the Bayesian mixture, at the K at which they are shown."""
    k = shown.ks.get(BayesianWishartMoE.method, shown.ks[shown.primary])
    steps = OptionalSteps()
    table = steps.attempt(
        "covariate_gain", _gain_table, data, transforms, fits, k, settings, fitter
    )
    return CovariateGain(table, steps.skipped)


def _gain_table(
    data: DrugCovariances,
    transforms: Transforms,
    fits: Fits,
    k: int,
    settings: Settings,
    fitter: Fitter,
) -> pd.DataFrame:
    sets = _covariate_sets(data, transforms)
    if not sets or BayesianWishartMoE.method not in settings.ks:
        raise InputError("It needs covariates and the method bayes-moe.")

    plans = {
        name: Plan(make_sampler(BayesianWishartMoE, k, settings), covariates)
        for name, covariates in sets.items()
    }
    plans[_NO_COVARIATES] = Plan(make_sampler(BayesianWishartMixture, k, settings))
    models = _already_fitted(fits, k, settings.gate)
    missing = {name: plan for name, plan in plans.items() if name not in models}
    models.update(fitter.fit(missing, "Comparing covariates"))

    mixture = models[_NO_COVARIATES]
    rows = []
    for name in sets:
        experts = models[name]
        difference, standard_error = elpd_difference(experts, mixture)
        converged = experts.converged_ and mixture.converged_
        pareto_k = np.maximum(experts.loo().pareto_k, mixture.loo().pareto_k)
        n_high = np.count_nonzero(pareto_k > HIGH_PARETO_K)
        reliable = bool(converged and n_high == 0)
        rows.append((name, k, difference, standard_error, converged, n_high, reliable))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _covariate_sets(data: DrugCovariances, transforms: Transforms) -> dict[str, pd.DataFrame]:
    """The covariates of each gate that these data support."""
    sets = {}
    for gate in transforms:
        covariates = apply_transforms(transforms, gate, data)
        if covariates.available:
            sets[gate] = covariates.values
    if "drug" in sets and "selectivity" in sets:
        sets["all"] = sets["drug"].join(sets["selectivity"])
    return sets


def _already_fitted(fits: Fits, k: int, gate: str) -> dict[str, BayesianEstimator]:
    """The analysis' own samplers at this K, by their set of covariates."""
    models = {}
    for model in fits.models.values():
        if isinstance(model, BayesianEstimator) and model.n_components == k:
            name = gate if model.uses_covariates else _NO_COVARIATES
            models[name] = model
    return models
