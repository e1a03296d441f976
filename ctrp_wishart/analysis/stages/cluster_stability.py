"""How well each cluster of one fit, and each drug's place in it, survives resampling."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.base import clone

from ctrp_wishart.analysis.estimators import make_quick_em
from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.resampling import draw_resamples, refit_to_resamples
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.common.types import IntArray
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.evaluation.stability import cluster_and_drug_stability
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import WishartMixture, WishartMoE
from ctrp_wishart.records.settings import Settings

# Only one K is refitted here, so a wider search costs little.
_REFIT_STARTS = 3
# A refit needs only labels, which one short chain settles.
_REFIT_MOST_WARMUP = 1000
_REFIT_DRAWS = 200


@dataclass(frozen=True, eq=False)
class ClusterStability:
    """The stability of one fit's clusters and drugs."""

    by_cluster: pd.Series | None
    """Each occupied cluster's mean Jaccard index with its best match, by label from 0."""
    by_drug: pd.DataFrame | None
    """As ``Results.drug_stability``."""
    skipped: dict[str, str]


def measure_cluster_stability(
    data: DrugCovariances,
    model: WishartEstimator,
    covariates: pd.DataFrame,
    settings: Settings,
    fitter: Fitter,
) -> ClusterStability:
    """Hold ``model`` against refits to resampled data, with the covariates if it takes any."""
    steps = OptionalSteps()
    refits = steps.attempt("drug_stability", _refits, data, model, covariates, settings, fitter)
    if refits is None:
        return ClusterStability(by_cluster=None, by_drug=None, skipped=steps.skipped)

    by_cluster, share_staying = cluster_and_drug_stability(model.labels_, refits)
    by_drug = data.drugs[["name"]].assign(stability=share_staying).reset_index()
    return ClusterStability(by_cluster, by_drug, steps.skipped)


def _refits(
    data: DrugCovariances,
    model: WishartEstimator,
    covariates: pd.DataFrame,
    settings: Settings,
    fitter: Fitter,
) -> list[IntArray]:
    estimator = _refitter(model, settings.preset)
    used_covariates = covariates if model.uses_covariates else None
    rng = np.random.default_rng(settings.seed)
    resamples = draw_resamples(data, settings.n_resamples, estimator.n_components, rng)
    [refits] = refit_to_resamples(
        [estimator], resamples, used_covariates, rng, fitter, "Resampling the clusters"
    )
    return refits


def _refitter(model: WishartEstimator, preset: str) -> WishartEstimator:
    """EM stands in for a sampler, unless the paper's prior pulls its clusters away from EM's."""
    refitter: WishartEstimator
    if preset == "paper" and isinstance(model, BayesianEstimator):
        n_warmup = min(model.n_warmup, _REFIT_MOST_WARMUP)
        refitter = clone(model).set_params(n_chains=1, n_warmup=n_warmup, n_draws=_REFIT_DRAWS)
    else:
        # A sampler may leave components empty, which EM would fill by splitting a cluster.
        n_occupied = len(np.unique(model.labels_))
        kind = WishartMoE if model.uses_covariates else WishartMixture
        refitter = make_quick_em(kind, n_occupied, model.family).set_params(n_init=_REFIT_STARTS)
    return refitter
