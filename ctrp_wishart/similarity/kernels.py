"""Operations on (n, n) scores. A kernel is a matrix of scores without negative eigenvalues."""

import numpy as np
from scipy import linalg, sparse

from ctrp_wishart.common.blocks import mirror_upper_half, row_blocks
from ctrp_wishart.common.types import FloatArray, IntArray

_N_LENDERS = 10
_LENDING_RATE = 2.0
# A negative eigenvalue of this size is a rounding error, and a squared length of this size is zero.
_NEGLIGIBLE = 1e-9
# Beyond this, eigenvalues are found in single precision, in half the time and memory.
_MOST_DRUGS_IN_DOUBLE_PRECISION = 1000


def without_gaps(scores: FloatArray) -> FloatArray:
    """The scores, with their median in place of each unknown one, and 1 on the diagonal."""
    filled = scores.copy()
    is_unknown = np.isnan(scores)
    if is_unknown.all():
        return np.eye(len(scores))
    if is_unknown.any():
        filled[is_unknown] = np.median(scores[~is_unknown], overwrite_input=True)
    np.fill_diagonal(filled, 1)
    return filled


def as_kernel(scores: FloatArray) -> FloatArray:
    """The kernel nearest to the scores: gaps are filled, and negative eigenvalues set to zero."""
    filled = without_gaps(scores)
    if _is_kernel(filled):
        return filled
    negative_part = _negative_part(filled)
    filled += negative_part @ negative_part.T
    return filled


def shifted_inverse(kernel: FloatArray, shift: float) -> FloatArray:
    """(K + shift · I)⁻¹, from the Cholesky factor."""
    factor = _shifted_factor(kernel, shift)
    invert = linalg.get_lapack_funcs("potri", [factor])
    lower_half, _ = invert(factor, lower=True, overwrite_c=True)
    inverse: FloatArray = lower_half.T
    mirror_upper_half(inverse)
    return inverse


def damped(kernel: FloatArray, knee: float) -> FloatArray:
    """A kernel in which what many drugs share counts for less.

    Each eigenvalue w becomes w / (w + knee). Those far above ``knee``, the broad patterns, end up
    about equal, and those far below it keep their proportions. That is I − knee · (K + knee · I)⁻¹.
    """
    scores = shifted_inverse(kernel, knee)
    scores *= -knee
    scores[np.diag_indices_from(scores)] += 1
    return _with_unit_diagonal(scores)


def damped_products(features: FloatArray, knee: float) -> FloatArray:
    """``damped`` for the kernel XᵀX, where X is features × drugs, through X's shorter side."""
    n_features, n_drugs = features.shape
    if n_drugs <= n_features:
        return damped(features.T @ features, knee)
    factor = _shifted_factor(features @ features.T, knee)
    whitened = linalg.solve_triangular(factor, features, lower=True)
    return _with_unit_diagonal(whitened.T @ whitened)


def blended_with_neighbours(kernel: FloatArray) -> FloatArray:
    """One step of diffusion: B K Bᵀ, where row a of B mixes drug a with its nearest drugs.

    A neighbour lends by how far its score exceeds that of the first drug outside the nearest.
    """
    n_drugs = len(kernel)
    nearest = np.concatenate([_nearest_others(kernel, rows) for rows in row_blocks(n_drugs)])
    scores = np.take_along_axis(kernel, nearest, axis=1)
    loans = _LENDING_RATE * (scores - scores.min(axis=1, keepdims=True))

    borrowers = np.repeat(np.arange(n_drugs), nearest.shape[1])
    lent = sparse.csr_array((loans.ravel(), (borrowers, nearest.ravel())), shape=kernel.shape)
    blend = lent + sparse.identity(n_drugs, dtype=kernel.dtype, format="csr")
    kernel = np.ascontiguousarray(kernel)  # Or else every product would copy it.
    blended = np.zeros_like(kernel)
    for rows in row_blocks(n_drugs):
        half_blended = blend[rows] @ kernel
        blended[rows, rows.start :] = (blend[rows.start :] @ half_blended.T).T
    mirror_upper_half(blended)
    return _with_unit_diagonal(blended)


def sharpened(kernel: FloatArray) -> FloatArray:
    """The mean of each score and its square: a kernel in which close relatives count for more."""
    scores = kernel + 1
    scores *= kernel
    scores /= 2
    return scores


def _nearest_others(kernel: FloatArray, rows: slice) -> IntArray:
    """The lenders of these drugs, and the first drug outside them, in no order."""
    distances = -kernel[rows]
    np.fill_diagonal(distances[:, rows], np.inf)
    # Among few drugs, the farthest of the others is the one left outside.
    n_lenders = min(_N_LENDERS, len(kernel) - 2)
    return np.argpartition(distances, n_lenders, axis=1)[:, : n_lenders + 1].copy()


def _is_kernel(scores: FloatArray) -> bool:
    """Tried by Cholesky's method, at a twentieth of the cost of the eigenvalues."""
    try:
        _shifted_factor(scores, _NEGLIGIBLE)
    except np.linalg.LinAlgError:
        return False
    return True


def _negative_part(scores: FloatArray) -> FloatArray:
    """N such that −N Nᵀ is what the negative eigenvalues contribute to the scores."""
    is_large = len(scores) > _MOST_DRUGS_IN_DOUBLE_PRECISION
    copy = scores.astype(np.float32 if is_large else np.float64)
    eigenvalues, eigenvectors = linalg.eigh(copy.T, overwrite_a=True, driver="evd")
    is_negative = eigenvalues < 0
    part: FloatArray = eigenvectors[:, is_negative] * np.sqrt(-eigenvalues[is_negative])
    return part


def _shifted_factor(kernel: FloatArray, shift: float) -> FloatArray:
    """The lower Cholesky factor of K + shift · I."""
    shifted = kernel.copy()
    shifted[np.diag_indices_from(shifted)] += shift
    # The transpose is the same matrix in LAPACK's order, which spares a copy.
    factor: FloatArray = linalg.cholesky(shifted.T, lower=True, overwrite_a=True)
    return factor


def _with_unit_diagonal(kernel: FloatArray) -> FloatArray:
    """Rescale in place. A drug of which nothing is known scores 0 with every other."""
    squares = np.diag(kernel)
    scales = 1 / np.sqrt(np.where(squares > _NEGLIGIBLE, squares, np.inf))
    kernel *= scales
    kernel *= scales[:, np.newaxis]
    np.fill_diagonal(kernel, 1)
    return kernel
