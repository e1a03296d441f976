"""The data in the form in which a fitted model scores them."""

from typing import NamedTuple

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.families.family import Family
from ctrp_wishart.models.wishart import count_features, wishart_features


class Items(NamedTuple):
    """n matrices with their covariates."""

    features: FloatArray
    """(features, n), of the matrices after the family's map."""
    log_jacobians: FloatArray
    """(n,): what turns a log density of the mapped matrix into one of the given matrix."""
    covariates: FloatArray
    """(n, q), in the user's units."""

    @classmethod
    def from_matrices(cls, family: Family, matrices: FloatArray, covariates: FloatArray) -> "Items":
        """From checked (n, p, p) matrices and (n, q) covariates."""
        features = wishart_features(family.to_wishart(matrices))
        return cls(features, family.log_jacobian(matrices), covariates)

    @classmethod
    def without_matrices(cls, p: int, covariates: FloatArray) -> "Items":
        """Features of zero have one density under all components, so the gate alone decides."""
        n = len(covariates)
        return cls(np.zeros((count_features(p), n)), np.zeros(n), covariates)

    @property
    def design(self) -> FloatArray:
        """(1 + q, n): a row of ones, then each covariate."""
        return np.vstack([np.ones(len(self.covariates)), self.covariates.T])


class Prediction(NamedTuple):
    """What a model says of n items."""

    membership: FloatArray
    """(n, K) probabilities."""
    log_density: FloatArray
    """(n,)."""
