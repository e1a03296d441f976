"""The first few principal axes of a table, at a small part of the cost of them all."""

import numpy as np
from scipy import linalg

from ctrp_wishart.common.types import FloatArray


def principal_axes(centred: FloatArray, n_axes: int) -> tuple[FloatArray, FloatArray]:
    """The leading axes of items × features, as columns, and the sum of squares along each.

    An axis has no sign of its own, so its largest entry is made positive on every machine.
    """
    n_items, n_features = centred.shape
    if n_items < n_features:
        item_axes, squares = _leading_eigenvectors(centred @ centred.T, n_axes)
        axes = np.linalg.qr(centred.T @ item_axes).Q
    else:
        axes, squares = _leading_eigenvectors(centred.T @ centred, n_axes)
    largest_entries = axes[np.abs(axes).argmax(axis=0), np.arange(axes.shape[1])]
    return axes * np.sign(largest_entries), squares


def _leading_eigenvectors(products: FloatArray, n_axes: int) -> tuple[FloatArray, FloatArray]:
    size = len(products)
    wanted = (max(size - n_axes, 0), size - 1)
    eigenvalues, eigenvectors = linalg.eigh(products, subset_by_index=wanted)
    if len(eigenvalues) < min(n_axes, size):  # LAPACK can miss some where many are equal.
        eigenvalues, eigenvectors = np.linalg.eigh(products)
    return eigenvectors[:, ::-1][:, :n_axes], eigenvalues[::-1][:n_axes]
