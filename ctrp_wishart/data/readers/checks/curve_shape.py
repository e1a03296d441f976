"""Where a screen's curves start, and which way they go."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray

# So many measurements show the shape of any screen, and keep a large one quick.
_MOST_MEASUREMENTS = 100_000
# The share of a drug's range of log dose that counts as its start, and as its end.
_END_SHARE = 0.12
_CLEAR_Z = 4.0
_CLEAR_SHARE_OF_SIZE = 0.04


@dataclass(frozen=True)
class CurvePoints:
    """The treated measurements, or an even draw of them, by their place along their curves."""

    all: IntArray
    starts: IntArray
    """Those at their drug's lowest doses; none if every drug has a single dose."""
    ends: IntArray


@dataclass(frozen=True)
class CurveShape:
    """The typical curve, in the units of the values."""

    start: float
    """The median at the lowest doses; NaN if there are no curves."""
    end: float
    trend: int
    """-1 if the curves clearly fall with dose, 1 if they clearly rise, else 0."""
    size: float
    """The 90% point of the absolute values."""
    low: float
    """The 5% point of the values."""
    high: float
    """The 95% point of the values."""


def curve_points(drugs: IntArray, doses: FloatArray, treated: BoolArray) -> CurvePoints:
    """Find the starts and ends of the curves of the ``treated`` measurements."""
    chosen = np.flatnonzero(treated)
    if len(chosen) > _MOST_MEASUREMENTS:
        chosen = np.random.default_rng(0).choice(chosen, _MOST_MEASUREMENTS)
    log_doses = pd.Series(np.log(doses[chosen]))
    lowest = log_doses.groupby(drugs[chosen]).transform("min")
    highest = log_doses.groupby(drugs[chosen]).transform("max")
    place = ((log_doses - lowest) / (highest - lowest)).to_numpy()
    return CurvePoints(chosen, chosen[place <= _END_SHARE], chosen[place >= 1 - _END_SHARE])


def curve_shape(values: FloatArray, points: CurvePoints) -> CurveShape:
    """The shape of the curves that these values make."""
    every = _finite(values[points.all])
    size = float(np.quantile(np.abs(every), 0.9))
    low, high = np.quantile(every, [0.05, 0.95])
    starts, ends = _finite(values[points.starts]), _finite(values[points.ends])
    if not len(starts) or not len(ends):
        return CurveShape(np.nan, np.nan, 0, size, low, high)

    # Means, since the median drug of a large library does nothing; trimmed of wild values.
    bounds = np.quantile(every, [0.01, 0.99])
    first, last = np.clip(starts, *bounds), np.clip(ends, *bounds)
    change = last.mean() - first.mean()
    error = np.sqrt(first.var() / len(first) + last.var() / len(last))
    is_clear = abs(change) > max(_CLEAR_Z * error, _CLEAR_SHARE_OF_SIZE * size)
    trend = int(np.sign(change)) if is_clear and len(every) >= 4 else 0
    return CurveShape(float(np.median(starts)), float(np.median(ends)), trend, size, low, high)


def _finite(values: FloatArray) -> FloatArray:
    return values[np.isfinite(values)]
