"""Normalised responses to viability. The header proposes a scale, and the curves check it."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.readers.checks.curve_shape import CurveShape
from ctrp_wishart.data.readers.dose_units import stated_logarithm
from ctrp_wishart.data.readers.headers import Quantity, is_gr_value, proposed_quantity
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.table import Table

# The size of values from which they are percentages, and beyond which they are a raw signal.
_PERCENT_SIZE = 5.0
_PERCENT_SIZE_IF_STATED = 1.5
RAW_SIZE = 1000.0
# Negative values beyond this size are percentages: a log2 fold change is seldom below -12.
_ACTIVITY_SIZE = 12.0
# Curves that rise from below this viability are of inhibition. From above it, something grows.
_HIGHEST_START_OF_INHIBITION = 0.7
# A logged ratio starts near 0, and a linear one near 1.
_HIGHEST_LOG_START = 0.6
# But for noise, a change cannot pass -1, where every cell is dead.
_LOWEST_CHANGE = -1.1
# Shares of the size of the responses.
_SHARE_LIKE_ZERO = 0.35
_SHARE_LIKE_NOISE = 0.1


@dataclass(frozen=True)
class Scale:
    """One way of writing a response."""

    to_viability: Callable[[FloatArray], FloatArray]
    formula: str


SCALES = {
    "fraction": Scale(lambda values: values, "the value"),
    "percent": Scale(lambda values: values / 100, "value / 100"),
    "inhibition": Scale(lambda values: 1 - values, "1 − value"),
    "percent-inhibition": Scale(lambda values: 1 - values / 100, "1 − value / 100"),
    "change": Scale(lambda values: 1 + values, "1 + value"),
    "activity": Scale(lambda values: 1 + values / 100, "1 + value / 100"),
    "log2-fold-change": Scale(np.exp2, "2 ^ value"),
    "log10-fold-change": Scale(lambda values: 10.0**values, "10 ^ value"),
    "ln-fold-change": Scale(np.exp, "e ^ value"),
}
_LOGARITHMS = ("log2-fold-change", "log10-fold-change", "ln-fold-change")


def infer_scale(
    table: Table, measured: Measurements, shape: CurveShape, doses_may_be_reversed: bool
) -> str:
    """The name of the scale. Where the curves overrule the header or stand alone, it warns."""
    header = measured.response_header
    proposed = _proposed_scale(table, measured, shape)
    shown = _shown_scale(shape, header, proposed)
    if shape.trend > 0 and doses_may_be_reversed and proposed:
        shown = None
    scale = shown or proposed or _by_size(shape, header, "fraction", "percent")

    is_plain_viability = proposed is None and scale in ("fraction", "percent")
    if scale != proposed and not is_plain_viability:
        way = "rise" if shape.trend > 0 else "fall"
        says = f"suggests {proposed}" if proposed else "does not say which way they run"
        table.warnings.append(
            f"The responses {way} from {shape.start:.3g} to {shape.end:.3g} with the dose, so they "
            f"are read as {scale} (viability = {SCALES[scale].formula}), though the header {says}. "
            "--response-unit settles it."
        )
    origin = "layout" if measured.response_unit else "header"
    table.notes.append(
        f"Responses are read as {scale}, so viability is {SCALES[scale].formula} (from the "
        f"{origin} and values; --response-unit sets it)."
    )
    if is_gr_value(header):
        table.notes.append("GR values are kept as they are: 1 is no effect, and below 0 cells die.")
    return scale


def _proposed_scale(table: Table, measured: Measurements, shape: CurveShape) -> str | None:
    """By the layout, else the header, else the title. The values tell percentages."""
    if measured.response_unit:
        return measured.response_unit
    header = measured.response_header
    if proposed_quantity(header) is None and not measured.dose_header:
        # A wide table names its response only above the doses.
        header = re.sub(r"(?i)-?\b(log\w*|ln)\W*(conc|dose|\[|[munpµ]?M\b)", "", table.title)
    quantity = proposed_quantity(header)
    if quantity is Quantity.VIABILITY:
        return _by_size(shape, header, "fraction", "percent")
    if quantity is Quantity.INHIBITION:
        return _by_size(shape, header, "inhibition", "percent-inhibition")
    if quantity is Quantity.FOLD_CHANGE:
        return "log2-fold-change" if _goes_negative(shape) else "fraction"
    if quantity is Quantity.LOGARITHM:
        logarithm = stated_logarithm(header)
        base = "log2" if logarithm is None or logarithm.name == "log" else logarithm.name
        return f"{base}-fold-change"
    return None


def _shown_scale(shape: CurveShape, header: str, proposed: str | None) -> str | None:
    """The scale that the curves show by themselves, where they clearly show one."""
    if shape.trend > 0:
        if proposed in ("inhibition", "percent-inhibition", *_LOGARITHMS):
            return proposed
        scale = _by_size(shape, header, "inhibition", "percent-inhibition")
        start = shape.start / 100 if scale == "percent-inhibition" else shape.start
        return scale if start < _HIGHEST_START_OF_INHIBITION else None

    starts_at_zero = shape.start < _SHARE_LIKE_ZERO * shape.size
    falls_from_zero = starts_at_zero and -shape.low > shape.high
    if shape.trend < 0 and falls_from_zero:
        if proposed in (*_LOGARITHMS, "activity", "change"):
            return proposed
        if shape.size > _ACTIVITY_SIZE:
            return "activity"
        return "change" if shape.low > _LOWEST_CHANGE else "log2-fold-change"

    if shape.trend < 0:
        if proposed in _LOGARITHMS and (_goes_negative(shape) or shape.start < _HIGHEST_LOG_START):
            return proposed
        if proposed in ("activity", "change") and starts_at_zero:
            return proposed
        return _by_size(shape, header, "fraction", "percent")
    return None


def _goes_negative(shape: CurveShape) -> bool:
    return shape.low < -_SHARE_LIKE_NOISE * shape.size


def _by_size(shape: CurveShape, header: str, as_fraction: str, as_percent: str) -> str:
    is_stated = re.search(r"(?i)%|percent|pct", header)
    bar = _PERCENT_SIZE_IF_STATED if is_stated else _PERCENT_SIZE
    return as_percent if shape.size > bar else as_fraction
