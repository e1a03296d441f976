"""The Wishart distribution, as an exponential family.

The log density is the dot product of a matrix's *features* (its lower triangle row by row, its
log determinant, and 1) with a component's *natural parameters*. Summed features are a cluster's
sufficient statistics. Items lie on the last axis, so that loops over them vectorise.

From Mai and Zhao, "Mixture model", with one line for each kind of feature:

    log f(S | ν, Σ) = −tr(Σ⁻¹S)/2                                ENTRIES
                      + (ν − p − 1)/2 · log|S|                   LOG_DET
                      − ν/2 · (p·log 2 + log|Σ|) − log Γ_p(ν/2)  COUNT
"""

import numpy as np
from scipy.special import multigammaln

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.numerics import inverses_and_log_determinants

# Places along the axis of features. Natural parameters have their coefficients in the same places.
LOG_DET = -2
"""log|S|; in a cluster's sums, the summed log determinants."""
COUNT = -1
"""The constant 1; in a cluster's sums, its size."""
ENTRIES = slice(None, LOG_DET)
"""The packed lower triangle."""
N_EXTRA_FEATURES = 2
"""The features that follow the entries."""


def count_features(p: int) -> int:
    """How many features a p × p matrix has."""
    return p * (p + 1) // 2 + N_EXTRA_FEATURES


def wishart_features(matrices: FloatArray) -> FloatArray:
    """The (p(p+1)/2 + 2, n) features of n positive definite matrices."""
    n, p, _ = matrices.shape
    rows, columns = np.tril_indices(p)
    features = np.empty((count_features(p), n))
    features[ENTRIES] = matrices[:, rows, columns].T
    features[LOG_DET] = log_determinants(matrices)
    features[COUNT] = 1
    return features


def natural_parameters(dof: FloatArray, scales: FloatArray) -> FloatArray:
    """The (..., p(p+1)/2 + 2) natural parameters of components with any leading axes."""
    p = scales.shape[-1]
    rows, columns = np.tril_indices(p)
    natural = np.empty((*dof.shape, count_features(p)))
    precisions, log_det_scales = inverses_and_log_determinants(scales)
    # An entry off the diagonal appears twice in the trace, but once in the features.
    natural[..., ENTRIES] = precisions[..., rows, columns] * np.where(rows == columns, -0.5, -1.0)
    natural[..., LOG_DET] = (dof - p - 1) / 2
    natural[..., COUNT] = -dof / 2 * (p * np.log(2) + log_det_scales)
    natural[..., COUNT] -= multigammaln(dof / 2, p)
    return natural


def log_densities(features: FloatArray, dof: FloatArray, scales: FloatArray) -> FloatArray:
    """The (n, K) log density of every item under every component."""
    return (natural_parameters(dof, scales) @ features).T


def log_determinants(matrices: FloatArray) -> FloatArray:
    """log|S| of positive definite matrices with any leading axes."""
    diagonals = np.diagonal(np.linalg.cholesky(matrices), axis1=-2, axis2=-1)
    log_roots: FloatArray = np.log(diagonals).sum(axis=-1)
    return 2 * log_roots


def draw_wishart(dof: FloatArray, scales: FloatArray, rng: np.random.Generator) -> FloatArray:
    """One draw for each of n degrees of freedom and scales, by Bartlett's decomposition.

    S = (LA)(LA)ᵀ, where LLᵀ = Σ and A is lower triangular, with standard normal entries below
    the diagonal and A_jj² ~ χ²(ν − j) for j from 0.
    """
    n, p, _ = scales.shape
    factors = np.tril(rng.standard_normal((n, p, p)), -1)
    diagonal = np.arange(p)
    factors[:, diagonal, diagonal] = np.sqrt(rng.chisquare(dof[:, None] - diagonal))
    roots: FloatArray = np.linalg.cholesky(scales) @ factors
    return roots @ roots.transpose(0, 2, 1)


def unpack(packed: FloatArray) -> FloatArray:
    """Symmetric (..., p, p) matrices from their lower triangles, row by row."""
    p = int(np.sqrt(2 * packed.shape[-1]))
    rows, columns = np.tril_indices(p)
    places = np.empty((p, p), dtype=int)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return packed.take(places, axis=-1)


def scales_from_natural(natural: FloatArray) -> FloatArray:
    """The (..., p, p) scale matrices Σ that ``natural_parameters`` was given."""
    precisions = unpack(natural[..., ENTRIES])
    precisions *= -1 - np.eye(precisions.shape[-1])  # The diagonal's coefficients are halved.
    scales, _ = inverses_and_log_determinants(precisions)
    return scales
