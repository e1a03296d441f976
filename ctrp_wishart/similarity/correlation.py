"""The view of plain correlation: the customary measure, and the baseline for the other views.

score = Pearson's r of two drugs' values, over the samples that were measured with both.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ctrp_wishart.common.blocks import mirror_upper_half, row_blocks
from ctrp_wishart.common.types import FloatArray, IntArray

# A pair must share this part of a typical drug's samples, held between the two bounds.
_SHARE_NEEDED = 0.25
_ALWAYS_NEEDED = 3
_ALWAYS_ENOUGH = 30
_NO_VARIATION = 1e-9


class _Terms(NamedTuple):
    """Drugs × samples each, and 0 where not measured."""

    measured: FloatArray
    z_scores: FloatArray
    squares: FloatArray

    def of(self, drugs: slice) -> "_Terms":
        return _Terms(self.measured[drugs], self.z_scores[drugs], self.squares[drugs])


def correlation_view(values: pd.DataFrame) -> FloatArray:
    """(n, n) correlations of a table of samples × drugs; 0 where too few samples are shared."""
    typical_samples = values.count().median()
    needed = int(np.clip(_SHARE_NEEDED * typical_samples, _ALWAYS_NEEDED, _ALWAYS_ENOUGH))
    varies = (values.max() > values.min()).to_numpy()
    z_scores = np.nan_to_num(((values - values.mean()) / values.std()).to_numpy(float) * varies)
    z_scores = np.ascontiguousarray(z_scores.T)
    measured = np.ascontiguousarray(values.notna().to_numpy(float).T)
    terms = _Terms(measured, z_scores, z_scores**2)

    n_drugs = len(z_scores)
    correlations = np.zeros((n_drugs, n_drugs))
    for rows in row_blocks(n_drugs):
        later = slice(rows.start, n_drugs)
        correlations[rows, later] = _correlations(terms.of(rows), terms.of(later), needed)
    mirror_upper_half(correlations)
    return correlations


def count_shared_samples(values: pd.DataFrame) -> IntArray:
    """(n, n) numbers of samples measured with both drugs; on the diagonal, with the one."""
    # Single precision counts exactly to 16 million, and multiplies much faster than integers.
    measured = values.notna().to_numpy(np.float32)
    counts: IntArray = (measured.T @ measured).astype(np.int32)
    return counts


def _correlations(first: _Terms, second: _Terms, needed: int) -> FloatArray:
    # Entry [a, b] of each sums over the samples that drugs a and b share.
    counts = np.maximum(first.measured @ second.measured.T, 1)
    first_sums = first.z_scores @ second.measured.T
    second_sums = first.measured @ second.z_scores.T
    products = first.z_scores @ second.z_scores.T - first_sums * second_sums / counts
    first_squares = first.squares @ second.measured.T - first_sums**2 / counts
    second_squares = first.measured @ second.squares.T - second_sums**2 / counts

    both_vary = np.minimum(first_squares, second_squares) > _NO_VARIATION
    is_known = (counts >= needed) & both_vary
    products /= np.sqrt(np.where(is_known, first_squares * second_squares, np.inf))
    correlations: FloatArray = products.clip(-1, 1)
    return correlations
