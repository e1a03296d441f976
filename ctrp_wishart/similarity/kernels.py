"""Operations on (n, n) scores. A kernel is a matrix of scores without negative eigenvalues."""

import numpy as np

from ctrp_wishart.common.types import FloatArray

_N_LENDERS = 10


def without_gaps(scores: FloatArray) -> FloatArray:
    """The scores, with their median in place of each unknown one."""
    return np.nan_to_num(scores, nan=float(np.nanmedian(scores)))


def as_kernel(scores: FloatArray) -> FloatArray:
    """The kernel nearest to the scores: gaps are filled, and negative eigenvalues set to zero."""
    eigenvalues, eigenvectors = np.linalg.eigh(without_gaps(scores))
    return _from_spectrum(np.maximum(eigenvalues, 0), eigenvectors)


def damped(scores: FloatArray, knee: float) -> FloatArray:
    """A kernel in which what many drugs share counts for less.

    Each eigenvalue w becomes w / (w + knee). Those far above ``knee``, the broad patterns, end up
    about equal, and those far below it keep their proportions.
    """
    scores = scores.copy()
    np.fill_diagonal(scores, 1)
    eigenvalues, eigenvectors = np.linalg.eigh(scores)
    eigenvalues = np.maximum(eigenvalues, 0)
    return _with_unit_diagonal(_from_spectrum(eigenvalues / (eigenvalues + knee), eigenvectors))


def blended_with_neighbours(kernel: FloatArray) -> FloatArray:
    """One step of diffusion: B K Bᵀ, where row a of B mixes drug a with its nearest drugs.

    A neighbour lends by how far its score exceeds that of the first drug outside the nearest.
    """
    n_drugs = len(kernel)
    others = kernel.copy()
    np.fill_diagonal(others, -np.inf)
    # Among few drugs, the farthest of the others is the one left outside.
    n_lenders = min(_N_LENDERS, n_drugs - 2)
    nearest_first = np.sort(others, axis=1)[:, ::-1]
    first_outside = nearest_first[:, [n_lenders]]
    blend = np.eye(n_drugs) + np.maximum(others - first_outside, 0)
    return _with_unit_diagonal(blend @ kernel @ blend.T)


def _from_spectrum(eigenvalues: FloatArray, eigenvectors: FloatArray) -> FloatArray:
    return (eigenvectors * eigenvalues) @ eigenvectors.T


def _with_unit_diagonal(kernel: FloatArray) -> FloatArray:
    diagonal = np.diag(kernel)
    return kernel / np.sqrt(np.outer(diagonal, diagonal))


def shifted_inverse(kernel: FloatArray, shift: float) -> FloatArray:
    """(K + shift · I)⁻¹."""
    inverse: FloatArray = np.linalg.inv(kernel + shift * np.eye(len(kernel)))
    return inverse
