"""The view of plain correlation: the customary measure, and the baseline for the other views.

score = Pearson's r of two drugs' values, over the samples that were measured with both.
"""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray

# A pair must share this part of a typical drug's samples, held between the two bounds.
_SHARE_NEEDED = 0.25
_ALWAYS_NEEDED = 3
_ALWAYS_ENOUGH = 30
_NO_VARIATION = 1e-9


def correlation_view(values: pd.DataFrame) -> FloatArray:
    """(n, n) correlations of a table of samples × drugs; 0 where too few samples are shared."""
    typical_samples = values.count().median()
    needed = int(np.clip(_SHARE_NEEDED * typical_samples, _ALWAYS_NEEDED, _ALWAYS_ENOUGH))
    measured = values.notna().to_numpy(float)
    varies = (values.max() > values.min()).to_numpy()
    z_scores = np.nan_to_num(((values - values.mean()) / values.std()).to_numpy(float) * varies)

    # Entry [a, b] of each sums over the samples that drugs a and b share.
    counts = np.maximum(measured.T @ measured, 1)
    sums = z_scores.T @ measured
    products = z_scores.T @ z_scores
    products -= sums * sums.T / counts
    squares = (z_scores**2).T @ measured
    squares -= sums**2 / counts

    is_known = (counts >= needed) & (squares > _NO_VARIATION) & (squares.T > _NO_VARIATION)
    del counts, sums  # With thousands of drugs, each takes a hundred megabytes.
    products /= np.sqrt(np.where(is_known, squares * squares.T, np.inf))
    correlations: FloatArray = products.clip(-1, 1)
    return correlations


def count_shared_samples(values: pd.DataFrame) -> IntArray:
    """(n, n) numbers of samples measured with both drugs; on the diagonal, with the one."""
    measured = values.notna().to_numpy(float)  # Products of floats are much faster than of ints.
    counts: IntArray = (measured.T @ measured).astype(np.int64)
    return counts
