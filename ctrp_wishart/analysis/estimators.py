"""Unfitted estimators, set up as an analysis' settings say."""

from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.methods import ESTIMATORS
from ctrp_wishart.models.priors import Prior
from ctrp_wishart.records.settings import Settings


def make_estimator(method: str, k: int, settings: Settings) -> WishartEstimator:
    """The estimator with this short name, such as "em-moe", for ``k`` clusters."""
    kind = ESTIMATORS[method]
    if issubclass(kind, BayesianEstimator):
        return make_sampler(kind, k, settings)
    return kind(k, random_state=settings.seed)


def make_sampler(kind: type[BayesianEstimator], k: int, settings: Settings) -> BayesianEstimator:
    """A Bayesian estimator of this class, with the preset's prior."""
    return kind(
        k,
        prior=Prior.paper() if settings.preset == "paper" else None,
        n_chains=settings.n_chains,
        n_draws=settings.n_draws,
        n_warmup=settings.n_warmup,
        progress=False,
        random_state=settings.seed,
    )
