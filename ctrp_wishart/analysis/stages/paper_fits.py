"""The fits of the paper's application: the analysis' own where they serve, or else short ones."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from ctrp_wishart.analysis.estimators import make_estimator
from ctrp_wishart.analysis.fitting import Fitter, Plan
from ctrp_wishart.analysis.keys import MethodAndK
from ctrp_wishart.analysis.stages import paper_published as published
from ctrp_wishart.analysis.stages.fits import Fits
from ctrp_wishart.data.covariates import CovariateTransform
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.em import WishartMoE
from ctrp_wishart.models.mcmc.sampling import FEWEST_DRAWS_TO_GO_ON
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian
from ctrp_wishart.records.settings import Settings

PaperFits = Mapping[MethodAndK, WishartEstimator]

_MOST_DRAWS = FEWEST_DRAWS_TO_GO_ON - 1
_MOST_WARMUP = 300
# The paper's K gives intervals and labels. The others give only two criteria, and need fewer draws.
_MOST_CHAINS_AT_CHOSEN_K = 4
_MOST_CHAINS_AT_OTHER_K = 2


def fit_as_in_paper(
    drugs: pd.DataFrame, fits: Fits, settings: Settings, fitter: Fitter
) -> PaperFits:
    """Fits with the paper's prior and covariates, for what was asked for and the paper reports."""
    described = drugs.filter(["status", "smiles"])
    covariates, _notes = CovariateTransform.fit(described, "tanimoto").apply(described)
    wanted = _wanted(settings, has_covariates=not covariates.empty)

    models = {}
    plans = {}
    for method, k in wanted:
        model = fits.models.get((method, k))
        if model is not None and _is_as_in_paper(model, settings, covariates):
            models[method, k] = model
        else:
            plans[method, k] = Plan(_short_estimator(method, k, fits, settings), covariates)
    models |= fitter.fit(plans, "Repeating the paper's fits")
    return {key: models[key] for key in wanted}


def at_chosen_k(models: PaperFits) -> dict[str, WishartEstimator]:
    """By method, the fits at the K that the paper chose."""
    return {
        method: model for (method, k), model in models.items() if k == published.CHOSEN_K[method]
    }


def _wanted(settings: Settings, has_covariates: bool) -> list[MethodAndK]:
    wanted = []
    for method, asked_ks in settings.ks.items():
        if ESTIMATORS[method].uses_covariates and not has_covariates:
            continue
        ks = set(asked_ks) & set(published.criteria(method))
        if is_bayesian(method):  # The paper's main results rest on this one fit.
            ks.add(published.CHOSEN_K[method])
        wanted += [(method, k) for k in sorted(ks)]
    return wanted


def _is_as_in_paper(model: WishartEstimator, settings: Settings, covariates: pd.DataFrame) -> bool:
    if settings.family != "wishart":
        return False
    if is_bayesian(model.method) and settings.preset != "paper":
        return False
    if not model.uses_covariates:
        return True
    return settings.structure == "tanimoto" and model.covariate_names_ == list(covariates)


def _short_estimator(method: str, k: int, fits: Fits, settings: Settings) -> WishartEstimator:
    if method == WishartMoE.method and settings.family == "wishart":
        # The gate moves few drugs, so the plain mixture's search need not be repeated.
        return WishartMoE(k, init=fits.mixtures[k].labels_.tolist(), random_state=settings.seed)
    is_chosen = k == published.CHOSEN_K[method]
    most_chains = _MOST_CHAINS_AT_CHOSEN_K if is_chosen else _MOST_CHAINS_AT_OTHER_K
    short = replace(
        settings,
        preset="paper",
        family="wishart",
        n_chains=min(settings.n_chains, most_chains),
        n_draws=min(settings.n_draws, _MOST_DRAWS),
        n_warmup=min(settings.n_warmup, _MOST_WARMUP),
    )
    return make_estimator(method, k, short)
