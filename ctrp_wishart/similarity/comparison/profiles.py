"""Steps that make profiles comparable. Each takes and gives an array of samples × drugs."""

import numpy as np

from ctrp_wishart.common.types import BoolArray, FloatArray

TINY = 1e-9

_LARGEST_Z = 6.0
_TAIL_RATE = 0.2


def sensitivity(values: FloatArray) -> FloatArray:
    """Each column's z-scores with the sensitive tail stretched: higher is more sensitive.

    Gaps become zero. The unit and the origin of a column make no difference.
    """
    stretched = np.exp(-_TAIL_RATE * _z_scores(values))
    return _z_scores(np.where(np.isfinite(values), stretched, np.nan))


def without_general(profiles: FloatArray, measured: BoolArray, general: FloatArray) -> FloatArray:
    """Each column's residuals from a straight line in ``general``, fitted on its own samples.

    ``profiles`` is zero where ``measured`` is false, and so is the result.
    """
    present = measured.astype(float)
    counts = np.maximum(present.sum(axis=0), 1)
    means = profiles.sum(axis=0) / counts
    general_means = general @ present / counts
    products = general @ profiles - counts * general_means * means
    squares = general**2 @ present - counts * general_means**2
    slopes = products / np.maximum(squares, TINY)

    fitted = np.outer(general, slopes)
    fitted += means - slopes * general_means
    fitted *= present
    residuals: FloatArray = profiles - fitted
    return residuals


def unit_columns(profiles: FloatArray) -> FloatArray:
    """The columns at length 1. One that holds nothing but rounding error becomes zero."""
    squares = np.einsum("ij,ij->j", profiles, profiles)
    lengths = np.where(squares > TINY, np.sqrt(squares), np.inf)
    scaled: FloatArray = profiles / lengths
    return scaled


def _z_scores(values: FloatArray) -> FloatArray:
    measured = np.isfinite(values)
    counts = np.maximum(measured.sum(axis=0), 1)
    filled = np.where(measured, values, 0)
    # At a common size, one threshold tells a constant column in any unit.
    sizes = np.abs(filled).max(axis=0, initial=0)
    filled = filled / np.where(sizes > 0, sizes, 1)
    centred = (filled - filled.sum(axis=0) / counts) * measured
    spreads = np.sqrt((centred**2).sum(axis=0) / counts)
    z_scores: FloatArray = centred / np.where(spreads > TINY, spreads, np.inf)
    return z_scores.clip(-_LARGEST_Z, _LARGEST_Z)
