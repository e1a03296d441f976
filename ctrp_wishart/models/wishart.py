"""The Wishart distribution, as an exponential family.

The log density is the dot product of a matrix's *features* (its lower triangle row by row, its
log determinant, and 1) with a component's *natural parameters*. Summed features are a cluster's
sufficient statistics. Items lie on the last axis, so that loops over them vectorise.
"""

import numpy as np
from scipy.special import multigammaln

# Places along the axis of features. Natural parameters have their coefficients in the same places.
LOG_DET = -2
"""log|S|; in a cluster's sums, the summed log determinants."""
COUNT = -1
"""The constant 1; in a cluster's sums, its size."""
ENTRIES = slice(None, LOG_DET)
"""The packed lower triangle."""
N_EXTRA_FEATURES = 2
"""The features that follow the entries."""


def wishart_features(matrices: np.ndarray) -> np.ndarray:
    """The (p(p+1)/2 + 2, n) features of n positive definite matrices."""
    rows, columns = np.tril_indices(matrices.shape[-1])
    features = np.ones((len(rows) + 2, len(matrices)))
    features[:-2] = matrices[:, rows, columns].T
    features[-2] = log_determinants(matrices)
    return features


def natural_parameters(dof: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """The (..., p(p+1)/2 + 2) natural parameters of components with any leading axes."""
    p = scales.shape[-1]
    rows, columns = np.tril_indices(p)
    natural = np.empty((*dof.shape, len(rows) + 2))
    precisions = np.linalg.inv(scales)
    natural[..., :-2] = precisions[..., rows, columns] * np.where(rows == columns, -0.5, -1.0)
    natural[..., -2] = (dof - p - 1) / 2
    natural[..., -1] = -dof / 2 * (p * np.log(2) + log_determinants(scales))
    natural[..., -1] -= multigammaln(dof / 2, p)
    return natural


def log_densities(features: np.ndarray, dof: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """The (n, K) log density of every item under every component."""
    return (natural_parameters(dof, scales) @ features).T


def log_determinants(matrices: np.ndarray) -> np.ndarray:
    diagonals = np.diagonal(np.linalg.cholesky(matrices), axis1=-2, axis2=-1)
    return 2 * np.log(diagonals).sum(axis=-1)


def draw_wishart(dof: np.ndarray, scales: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One draw for each of n degrees of freedom and scales, by Bartlett's decomposition."""
    n, p, _ = scales.shape
    factors = np.tril(rng.standard_normal((n, p, p)), -1)
    diagonal = np.arange(p)
    factors[:, diagonal, diagonal] = np.sqrt(rng.chisquare(dof[:, None] - diagonal))
    roots = np.linalg.cholesky(scales) @ factors
    return roots @ roots.transpose(0, 2, 1)


def unpack(packed: np.ndarray) -> np.ndarray:
    """Symmetric (..., p, p) matrices from their lower triangles, row by row."""
    p = int(np.sqrt(2 * packed.shape[-1]))
    rows, columns = np.tril_indices(p)
    matrices = np.empty((*packed.shape[:-1], p, p))
    matrices[..., rows, columns] = matrices[..., columns, rows] = packed
    return matrices


def scales_from_natural(natural: np.ndarray) -> np.ndarray:
    halves = unpack(natural[..., :-2])
    scales = np.linalg.inv(-halves * (1 + np.eye(halves.shape[-1])))
    return (scales + np.swapaxes(scales, -1, -2)) / 2
