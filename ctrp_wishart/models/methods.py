"""The four estimators by their short names."""

from ctrp_wishart.models.bayes import BayesianEstimator, BayesianWishartMixture, BayesianWishartMoE
from ctrp_wishart.models.em import EMEstimator, WishartMixture, WishartMoE

ESTIMATORS: dict[str, type[EMEstimator] | type[BayesianEstimator]] = {
    WishartMixture.method: WishartMixture,
    WishartMoE.method: WishartMoE,
    BayesianWishartMixture.method: BayesianWishartMixture,
    BayesianWishartMoE.method: BayesianWishartMoE,
}


def is_bayesian(method: str) -> bool:
    """Whether this name belongs to an estimator that is sampled by MCMC."""
    return method in ESTIMATORS and issubclass(ESTIMATORS[method], BayesianEstimator)
