"""The four estimators by their short names."""

from typing import Any

from ctrp_wishart.models.bayes import BayesianWishartMixture, BayesianWishartMoE
from ctrp_wishart.models.em import WishartMixture, WishartMoE

ESTIMATORS: dict[str, Any] = {
    estimator.method: estimator
    for estimator in (WishartMixture, WishartMoE, BayesianWishartMixture, BayesianWishartMoE)
}


def is_bayesian(method: str) -> bool:
    return method.startswith("bayes")
