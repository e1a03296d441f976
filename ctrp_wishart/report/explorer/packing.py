"""Numbers made small enough for one file to hold a whole screen. data.js reads them back."""

import base64

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.report.explorer.payload import Packed

_HIGHEST_BYTE = 254
_MISSING_BYTE = 255


def pack(values: FloatArray) -> Packed | None:
    """A byte for each value, which is finer than a plot shows. None if nothing was measured."""
    is_known = np.isfinite(values)
    if not is_known.any():
        return None
    known = values[is_known]
    low = float(known.min())
    high = float(known.max())
    span = high - low if high > low else 1.0
    codes = np.full(len(values), _MISSING_BYTE, dtype=np.uint8)
    codes[is_known] = np.rint((known - low) / span * _HIGHEST_BYTE)
    return Packed(low=low, high=high, base64=base64.b64encode(codes.tobytes()).decode("ascii"))


def rounded(value: float | None) -> float | None:
    """Three significant digits, or None for what JSON cannot hold."""
    if value is None or pd.isna(value) or np.isinf(value):
        return None
    return float(f"{value:.3g}")


def known_text(text: str | None) -> str | None:
    """None in place of pandas' missing values."""
    return None if pd.isna(text) else str(text)
