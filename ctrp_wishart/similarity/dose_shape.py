"""The view of dose shape: do two drugs separate samples at the same doses?

    d(a, b) = ‖log S_a − log S_b‖            score = exp(−d / median d)

S is a drug's dose-dose covariance, log the matrix logarithm, and ‖·‖ the Frobenius norm. This is
the log-Euclidean distance (Arsigny, Fillard, Pennec and Ayache 2006), which no unit changes.
"""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from ctrp_wishart.common.types import FloatArray

_SMALLEST_EIGENVALUE = 1e-300


def dose_shape_view(matrices: FloatArray) -> FloatArray:
    """(n, n) scores between 0 and 1, from n positive definite matrices."""
    logarithms = _matrix_logarithms(matrices)
    distances = pdist(logarithms.reshape(len(matrices), -1))
    typical_distance = np.median(distances)
    if typical_distance == 0:  # Most matrices are the same.
        typical_distance = 1.0
    scores: FloatArray = squareform(np.exp(-distances / typical_distance))
    np.fill_diagonal(scores, 1)
    return scores


def _matrix_logarithms(matrices: FloatArray) -> FloatArray:
    eigenvalues, eigenvectors = np.linalg.eigh(matrices)
    log_eigenvalues = np.log(np.maximum(eigenvalues, _SMALLEST_EIGENVALUE))
    scaled = eigenvectors * log_eigenvalues[:, np.newaxis, :]
    logarithms: FloatArray = scaled @ eigenvectors.transpose(0, 2, 1)
    return logarithms
