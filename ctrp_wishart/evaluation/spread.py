"""A posterior predictive check: do the matrices scatter more than their clusters allow?

For W ~ Wishart(ν, Σ), |W| / |Σ| is a product of independent χ² with ν, ν − 1, …, ν − p + 1 degrees
of freedom. So log|W| has a known mean and variance, and standardised it has an SD of 1.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import digamma, polygamma

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.families import find_family
from ctrp_wishart.models.gates import log_gate
from ctrp_wishart.models.wishart import LOG_DET, log_densities, log_determinants, wishart_features

_N_REPLICATES = 200
_CENTRAL_95 = (0.025, 0.975)
_FAILING_P_VALUE = 0.025


class SpreadCheck(NamedTuple):
    """The SD of the standardised log determinant, in the data and in replicates of them."""

    observed: float
    low: float
    high: float
    p_value: float
    passed: bool


class _Parameters(NamedTuple):
    dof: FloatArray
    scales: FloatArray
    log_weights: FloatArray
    """(K,), or (n, K) for experts."""


def check_spread(
    model: WishartEstimator, matrices: FloatArray, covariates: FloatArray, rng: np.random.Generator
) -> SpreadCheck:
    """Check a model against the matrices that it was fitted to.

    ``covariates`` are the (n, q) values that experts were fitted with. A mixture ignores them.
    """
    p = matrices.shape[1]
    features = wishart_features(find_family(model.family).to_wishart(matrices))
    observed = []
    replicated = []
    for dof, scales, log_weights in _parameter_draws(model, covariates, rng):
        log_joint = log_densities(features, dof, scales) + log_weights
        # Adding Gumbel noise and taking the largest draws each label by its probability.
        labels = (log_joint + rng.gumbel(size=log_joint.shape)).argmax(axis=1)
        chi_square_dof = dof[:, None] - np.arange(p)
        real = features[LOG_DET] - log_determinants(scales)[labels]
        replicate = np.log(rng.chisquare(chi_square_dof[labels])).sum(axis=1)
        observed.append(_standardised_sd(real, chi_square_dof, labels))
        replicated.append(_standardised_sd(replicate, chi_square_dof, labels))

    n_as_wide = np.count_nonzero(np.greater_equal(replicated, observed))
    p_value = float((n_as_wide + 1) / (len(replicated) + 1))
    low, high = np.quantile(replicated, _CENTRAL_95)
    return SpreadCheck(float(np.mean(observed)), low, high, p_value, p_value > _FAILING_P_VALUE)


def _standardised_sd(log_ratios: FloatArray, chi_square_dof: FloatArray, labels: IntArray) -> float:
    """``log_ratios`` are each item's log(|W| / |Σ|), and ``chi_square_dof`` is (K, p)."""
    means = (digamma(chi_square_dof / 2) + np.log(2)).sum(axis=1)
    variances = polygamma(1, chi_square_dof / 2).sum(axis=1)
    return float(np.std((log_ratios - means[labels]) / np.sqrt(variances[labels])))


def _parameter_draws(
    model: WishartEstimator, covariates: FloatArray, rng: np.random.Generator
) -> Iterator[_Parameters]:
    """Random draws of a sampler, or EM's estimate over and over."""
    for _ in range(_N_REPLICATES):
        if isinstance(model, BayesianEstimator):
            chain, draw = rng.integers(model.posterior_["log_likelihood"].shape)
            values = {name: draws[chain, draw] for name, draws in model.posterior_.items()}
        else:
            values = {"dof": model.dof_, "scales": model.scales_, "weights": model.weights_}
            if model.uses_covariates:
                values.update(intercept=model.intercept_, coef=model.coef_)

        if model.uses_covariates:
            log_weights = log_gate(values["intercept"], values["coef"], covariates)
        else:
            with np.errstate(divide="ignore"):  # An empty component may have weight 0.
                log_weights = np.log(values["weights"])
        yield _Parameters(values["dof"], values["scales"], log_weights)
