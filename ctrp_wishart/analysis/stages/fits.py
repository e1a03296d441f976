"""Every method fitted at every K."""

from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.analysis.estimators import make_estimator
from ctrp_wishart.analysis.fitting import Fitter, Plan
from ctrp_wishart.analysis.keys import Clusterings, MethodAndK
from ctrp_wishart.analysis.stages.covariates import Covariates
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.em import WishartMixture
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian
from ctrp_wishart.records.settings import Settings

_NO_COVARIATES = (
    "The experts need covariates, such as status or SMILES in --drugs, or --gate selectivity."
)


@dataclass(frozen=True, eq=False)
class Fits:
    """The fitted models of an analysis."""

    models: dict[MethodAndK, WishartEstimator]
    """Every method that was asked for and could run, at each of its K."""
    mixtures: dict[int, WishartMixture]
    """The plain EM mixture at every K, asked for or not: stability is measured on it."""
    skipped: dict[str, str]
    """The reason for each method that could not run."""

    @property
    def methods(self) -> list[str]:
        """The methods that ran."""
        return list(dict.fromkeys(method for method, _ in self.models))

    def by_k(self, method: str) -> dict[int, WishartEstimator]:
        """One method's fits."""
        return {k: model for (name, k), model in self.models.items() if name == method}

    def clusterings(self, drug_ids: pd.Index) -> Clusterings:
        """Each model's labels, for the drugs that it was fitted to."""
        return {key: pd.Series(model.labels_, drug_ids) for key, model in self.models.items()}


def fit_models(covariates: Covariates, settings: Settings, fitter: Fitter) -> Fits:
    """Fit what the settings ask for. Without covariates, the experts are skipped."""
    possible = _possible_ks(covariates, settings)
    asked = [(method, k) for method, ks in possible.items() for k in ks]
    skipped = {method: _NO_COVARIATES for method in settings.ks if method not in possible}
    if not asked:
        raise InputError(f"{_NO_COVARIATES} Or choose --methods em,bayes.")

    needed = [(WishartMixture.method, k) for k in planned_ks(covariates, settings)]
    needed += [key for key in asked if key not in needed]
    plans = {
        (method, k): Plan(make_estimator(method, k, settings), covariates.values)
        for method, k in sorted(needed, key=_place_in_queue)
    }
    fitted = fitter.fit(plans, "Fitting")

    in_order = {key: fitted[key] for key in needed}
    mixtures = {k: model for (_, k), model in in_order.items() if isinstance(model, WishartMixture)}
    return Fits(models={key: fitted[key] for key in asked}, mixtures=mixtures, skipped=skipped)


def planned_ks(covariates: Covariates, settings: Settings) -> list[int]:
    """Every K at which some method will run, rising."""
    return sorted({k for ks in _possible_ks(covariates, settings).values() for k in ks})


def _possible_ks(covariates: Covariates, settings: Settings) -> dict[str, list[int]]:
    return {
        method: ks
        for method, ks in settings.ks.items()
        if covariates.available or not ESTIMATORS[method].uses_covariates
    }


def _place_in_queue(key: MethodAndK) -> tuple[bool, bool, int]:
    """EM goes first, since the sampler may still be compiling.

    Experts follow the mixtures whose searches they share. Long fits start before short ones, so
    that the cores finish together.
    """
    method, k = key
    return is_bayesian(method), ESTIMATORS[method].uses_covariates, -k
