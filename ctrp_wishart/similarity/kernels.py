"""Operations on (n, n) scores. A kernel is a matrix of scores without negative eigenvalues."""

import numpy as np
from scipy import linalg, sparse

from ctrp_wishart.common.types import FloatArray

_N_LENDERS = 10
_LENDING_RATE = 2.0
# A negative eigenvalue of this size is a rounding error, and a squared length of this size is zero.
_NEGLIGIBLE = 1e-9


def without_gaps(scores: FloatArray) -> FloatArray:
    """The scores, with their median in place of each unknown one, and 1 on the diagonal."""
    filled = scores.copy()
    is_unknown = np.isnan(scores)
    if is_unknown.all():
        return np.eye(len(scores))
    if is_unknown.any():
        filled[is_unknown] = np.median(scores[~is_unknown])
    np.fill_diagonal(filled, 1)
    return filled


def as_kernel(scores: FloatArray) -> FloatArray:
    """The kernel nearest to the scores: gaps are filled, and negative eigenvalues set to zero."""
    filled = without_gaps(scores)
    if _is_kernel(filled):
        return filled
    eigenvalues, eigenvectors = np.linalg.eigh(filled)
    is_negative = eigenvalues < 0
    negative_part = eigenvectors[:, is_negative] * np.sqrt(-eigenvalues[is_negative])
    kernel: FloatArray = filled + negative_part @ negative_part.T
    return kernel


def shifted_inverse(kernel: FloatArray, shift: float) -> FloatArray:
    """(K + shift · I)⁻¹, from the Cholesky factor."""
    factor = linalg.cholesky(_shifted(kernel, shift), lower=True, overwrite_a=True)
    lower_half, _ = linalg.lapack.dpotri(factor, lower=True, overwrite_c=True)
    inverse: FloatArray = lower_half + np.tril(lower_half, -1).T
    return inverse


def damped(kernel: FloatArray, knee: float) -> FloatArray:
    """A kernel in which what many drugs share counts for less.

    Each eigenvalue w becomes w / (w + knee). Those far above ``knee``, the broad patterns, end up
    about equal, and those far below it keep their proportions. That is I − knee · (K + knee · I)⁻¹.
    """
    return _with_unit_diagonal(_shifted(-knee * shifted_inverse(kernel, knee), 1))


def damped_products(features: FloatArray, knee: float) -> FloatArray:
    """``damped`` for the kernel XᵀX, where X is features × drugs, through X's shorter side."""
    n_features, n_drugs = features.shape
    if n_drugs <= n_features:
        return damped(features.T @ features, knee)
    factor = linalg.cholesky(_shifted(features @ features.T, knee), lower=True)
    whitened = linalg.solve_triangular(factor, features, lower=True)
    return _with_unit_diagonal(whitened.T @ whitened)


def blended_with_neighbours(kernel: FloatArray) -> FloatArray:
    """One step of diffusion: B K Bᵀ, where row a of B mixes drug a with its nearest drugs.

    A neighbour lends by how far its score exceeds that of the first drug outside the nearest.
    """
    n_drugs = len(kernel)
    distances = -kernel
    np.fill_diagonal(distances, np.inf)
    # Among few drugs, the farthest of the others is the one left outside.
    n_lenders = min(_N_LENDERS, n_drugs - 2)
    nearest = np.argpartition(distances, n_lenders, axis=1)[:, : n_lenders + 1]
    scores = np.take_along_axis(kernel, nearest, axis=1)
    loans = _LENDING_RATE * (scores - scores.min(axis=1, keepdims=True))

    borrowers = np.repeat(np.arange(n_drugs), n_lenders + 1)
    lent = sparse.csr_array((loans.ravel(), (borrowers, nearest.ravel())), shape=kernel.shape)
    blend = lent + sparse.identity(n_drugs, format="csr")
    return _with_unit_diagonal(blend @ (blend @ kernel).T)


def sharpened(kernel: FloatArray) -> FloatArray:
    """The mean of each score and its square: a kernel in which close relatives count for more."""
    return kernel * (1 + kernel) / 2


def _is_kernel(scores: FloatArray) -> bool:
    """Tried by Cholesky's method, at a twentieth of the cost of the eigenvalues."""
    try:
        linalg.cholesky(_shifted(scores, _NEGLIGIBLE), overwrite_a=True)
    except np.linalg.LinAlgError:
        return False
    return True


def _shifted(matrix: FloatArray, shift: float) -> FloatArray:
    shifted = matrix.copy()
    shifted[np.diag_indices_from(shifted)] += shift
    return shifted


def _with_unit_diagonal(kernel: FloatArray) -> FloatArray:
    """Rescale in place. A drug of which nothing is known scores 0 with every other."""
    squares = np.diag(kernel)
    scales = 1 / np.sqrt(np.where(squares > _NEGLIGIBLE, squares, np.inf))
    kernel *= scales
    kernel *= scales[:, np.newaxis]
    np.fill_diagonal(kernel, 1)
    return kernel
