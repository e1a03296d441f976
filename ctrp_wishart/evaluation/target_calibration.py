"""The probability that a drug has a target, from that target's score and rank in its list.

    logit p = intercept + slope · √score − decay · log rank

The curve is fitted to the lists of annotated drugs, also those whose target no other drug has.
Their lists hold only misses, so the probabilities allow for a target that no list can name.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ctrp_wishart.common.types import FloatArray

# Of the intercept, slope and decay. The prior is sceptical: until annotated drugs show otherwise,
# a score says nothing and every target is unlikely.
_PRIOR_MEAN = np.array([-3.0, 0.0, 0.0])
_PRIOR_PRECISION = 1 / np.array([3.0, 4.0, 1.0]) ** 2
# A target without any evidence stays below 5%, even if every annotated drug has it. A higher score
# never counts against a target, nor a later rank for it.
_BOUNDS = ((None, -3.0), (0.0, None), (0.0, None))


@dataclass(frozen=True, eq=False)
class TargetCalibration:
    """The curve's three coefficients, and their covariance by Laplace's approximation."""

    coefficients: FloatArray
    covariance: FloatArray

    @classmethod
    def fit(cls, scores: FloatArray, hits: FloatArray) -> Self:
        """Both are drugs × ranks. ``hits`` is 1 for a true target; a score of −∞ is no entry."""
        is_listed = np.isfinite(scores)
        features = _features(scores)[is_listed]
        arguments = (features, hits[is_listed])
        best = minimize(_loss_and_gradient, _PRIOR_MEAN, arguments, jac=True, bounds=_BOUNDS)
        fitted = expit(features @ best.x)
        curvature = (features.T * fitted * (1 - fitted)) @ features + np.diag(_PRIOR_PRECISION)
        return cls(best.x, np.linalg.inv(curvature))

    def probabilities(self, scores: FloatArray) -> FloatArray:
        """Drugs × ranks, as ``scores``; they never rise along a list."""
        features = _features(scores)
        logits = features @ self.coefficients
        # Doubt about the curve tempers a likely call (MacKay 1992), and lifts no unlikely one.
        variances = (features @ self.covariance * features).sum(axis=-1)
        tempered = np.minimum(logits, logits / np.sqrt(1 + np.pi * variances / 8))
        probabilities: FloatArray = np.minimum.accumulate(expit(tempered), axis=1)
        return probabilities


def _features(scores: FloatArray) -> FloatArray:
    """Drugs × ranks × the three terms of the curve."""
    ranks = np.broadcast_to(np.arange(1, scores.shape[1] + 1), scores.shape)
    strength = np.sqrt(scores.clip(0, 1))
    return np.stack([np.ones(scores.shape), strength, -np.log(ranks)], axis=-1)


def _loss_and_gradient(
    coefficients: FloatArray, features: FloatArray, hits: FloatArray
) -> tuple[float, FloatArray]:
    """The negative log posterior."""
    logits = features @ coefficients
    from_prior = coefficients - _PRIOR_MEAN
    log_loss = np.logaddexp(0, logits).sum() - hits @ logits
    penalty = _PRIOR_PRECISION @ from_prior**2 / 2
    gradient = features.T @ (expit(logits) - hits) + _PRIOR_PRECISION * from_prior
    return float(log_loss + penalty), gradient
