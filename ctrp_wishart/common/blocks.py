"""Working on a few rows at a time, so that the steps in between take little memory."""

from collections.abc import Iterator

import numpy as np

from ctrp_wishart.common.types import FloatArray

# With thousands of columns, a block still fits in a processor's cache.
_ROWS_PER_BLOCK = 128


def row_blocks(n_rows: int) -> Iterator[slice]:
    """Slices that together cover the rows, in order."""
    for start in range(0, n_rows, _ROWS_PER_BLOCK):
        yield slice(start, min(start + _ROWS_PER_BLOCK, n_rows))


def mirror_upper_half(matrix: FloatArray) -> None:
    """Make a square matrix symmetric in place, from what is on and above its diagonal."""
    for rows in row_blocks(len(matrix)):
        corner = matrix[rows, rows]
        corner[:] = np.triu(corner) + np.triu(corner, 1).T
        matrix[rows.stop :, rows] = matrix[rows, rows.stop :].T
