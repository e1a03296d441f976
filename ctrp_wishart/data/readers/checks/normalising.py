"""Raw signals to viability: (signal − blank) / (control − blank)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import numbers, numbers_if_any
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.controls import Wells
from ctrp_wishart.data.readers.checks.curve_shape import CurvePoints, CurveShape
from ctrp_wishart.data.readers.checks.groups import codes_of, crossed, group_means
from ctrp_wishart.data.readers.checks.response_scale import RAW_SIZE
from ctrp_wishart.data.readers.columns import candidates, find_column
from ctrp_wishart.data.readers.headers import Quantity
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table

# Controls this close to 1 or 100 may be those of normalised data.
_NEAR_UNIT = 0.1
_NEAR_UNIT_IF_STATED = 0.25
# Dividing by the controls must cut the spread of the curves' starts to this share to show that
# the data were raw; a finer grouping of the controls must cut it to the second.
_RAW_SPREAD = 0.75
_FINER_SPREAD = 0.6
_NEGLIGIBLE_SPREAD = 0.01
# Where the header names a raw signal, it is enough that dividing does no harm.
_RAW_SPREAD_IF_STATED = 1.05
# Against the size of the responses: the controls of an inhibition, and raw ones beside viability.
_SHARE_LIKE_ZERO = 0.25
_RATIO_OF_ANOTHER_QUANTITY = 20


@dataclass(frozen=True)
class Levels:
    """For each measurement, the signal to compare it with; NaN where there is none."""

    values: FloatArray
    origin: str
    """Such as "the controls of the same plate"."""
    borrowed: BoolArray | None = None
    """The measurements whose own plate has no control."""


class Normaliser:
    """Finds each measurement's control and blank."""

    def __init__(
        self,
        table: Table,
        rows: pd.DataFrame,
        signals: FloatArray,
        context: Context,
        wells: Wells,
        options: Options,
    ) -> None:
        """``wells`` holds only the controls and blanks that can be used."""
        self._table = table
        self._rows = rows
        self._signals = signals
        self._context = context
        self._wells = wells
        self._options = options
        self._samples = codes_of(rows["sample"])
        self._plate_name = _plate_column(table, context, options.plate_column)

    def controls(self) -> Levels | None:
        """By a control column, else the wells of the same plate and sample, else of the sample."""
        given = self._options.control_column
        if given is not None:
            name = find_column(self._table, given, "--control-column")
            values = numbers(self._table, self._table.columns([name])[name]).loc[self._rows.index]
            self._context.mark_used(name)
            return Levels(values.to_numpy(), f"column {name!r}")
        if "control" in self._rows:
            return Levels(self._rows["control"].to_numpy(), "the control of the same row")
        if (self._wells.vehicle | self._wells.untreated).any():
            return self._control_wells()
        return self._column(headers.is_control_signal)

    def refined(self, controls: Levels, points: CurvePoints) -> Levels:
        """The controls of a finer group, such as one run, if those fit the curves far better."""
        is_of_wells = controls.borrowed is not None
        if not is_of_wells or self._options.plate_column is not None:
            return controls
        finer_keys = {"drug": self._rows["drug_id"], **self._context.columns()}
        best = controls
        bar = _FINER_SPREAD * spread(self._signals / controls.values, points)
        for name, column in finer_keys.items():
            if bar < _NEGLIGIBLE_SPREAD:
                break
            levels = self._means_of_controls(crossed(*self._plate_keys(), codes_of(column)))
            covers_all = not np.isnan(levels[points.all]).any()
            if covers_all and (own := spread(self._signals / levels, points)) < bar:
                best = Levels(levels, f"{controls.origin} and {name!r}")
                bar = own
                chosen = name
        if best is not controls:
            self._context.mark_used(chosen)
        return best

    def blanks(self) -> Levels | None:
        """By the blank wells of the same plate, else of the same sample, else all; or a column."""
        blank = self._wells.blank
        if not blank.any():
            return self._column(headers.is_blank_signal)
        samples, plates = self._plate_keys()
        groupings = [crossed(samples, plates), samples, np.zeros_like(samples)]
        if self._plate_name:
            groupings.insert(1, plates)
        levels = np.full(len(blank), np.nan)
        for groups in groupings:
            levels = np.where(np.isnan(levels), group_means(self._signals, blank, groups), levels)
        return Levels(levels, "the blank wells")

    def _plate_keys(self) -> tuple[IntArray, IntArray]:
        if self._plate_name is None:
            return self._samples, np.zeros_like(self._samples)
        return self._samples, codes_of(self._context.column(self._plate_name))

    def _control_wells(self) -> Levels:
        samples, plates = self._plate_keys()
        levels = self._means_of_controls(crossed(samples, plates))
        if self._plate_name is None:
            return Levels(levels, "the controls of the same sample", np.zeros(len(levels), bool))
        # A control that names no sample serves its whole plate.
        of_plate = self._means_of_controls(plates, only=samples == 0)
        levels = np.where(np.isnan(levels), of_plate, levels)
        borrowed = np.isnan(levels)
        levels = np.where(borrowed, self._means_of_controls(samples), levels)
        origin = f"the controls of the same {self._plate_name!r} and sample"
        return Levels(levels, origin, borrowed & ~np.isnan(levels))

    def _means_of_controls(self, groups: IntArray, only: BoolArray | bool = True) -> FloatArray:
        """The vehicle's where a group has it, since the treated wells hold it too."""
        vehicle = group_means(self._signals, self._wells.vehicle & only, groups)
        untreated = group_means(self._signals, self._wells.untreated & only, groups)
        return np.where(np.isnan(vehicle), untreated, vehicle)

    def _column(self, is_wanted: Callable[[str], bool]) -> Levels | None:
        for name, column in self._context.columns(is_wanted).items():
            values = numbers_if_any(self._table, column)
            # A column of zeros and ones marks wells, and holds no signal.
            if values is not None and not values.isin([0, 1]).all():
                return Levels(values.to_numpy(), f"column {name!r}")
        return None


def is_raw(
    signals: FloatArray,
    controls: Levels,
    points: CurvePoints,
    shape: CurveShape,
    quantity: Quantity | None,
) -> bool:
    """Whether the signals have yet to be divided by their controls."""
    levels = controls.values[points.all]
    if np.isnan(levels).all():
        return False
    centre = float(np.nanmedian(levels))
    if shape.size > RAW_SIZE:
        return centre > 0
    is_small = centre < _SHARE_LIKE_ZERO * shape.size
    starts_at_zero = centre <= 0 or (is_small and quantity is not Quantity.RAW)
    is_of_another_quantity = centre > _RATIO_OF_ANOTHER_QUANTITY * shape.size
    if starts_at_zero or is_of_another_quantity:
        return False

    is_stated = quantity not in (None, Quantity.RAW)
    if _distance_from_unit(centre) > (_NEAR_UNIT_IF_STATED if is_stated else _NEAR_UNIT):
        # Beside normalised responses, a control column may hold the raw signal still.
        starts_at_unit = _distance_from_unit(shape.start) < _NEAR_UNIT
        return not (is_stated and starts_at_unit)
    if is_stated:
        return False
    # An absorbance may lie near 1 too. Then a sample's curves start where its controls do.
    bar = _RAW_SPREAD_IF_STATED if quantity is Quantity.RAW else _RAW_SPREAD
    controlled = np.where(np.isnan(controls.values), np.nan, signals)
    return spread(controlled / controls.values, points) < bar * spread(controlled, points)


def _distance_from_unit(level: float) -> float:
    """From 1 or from 100, as a share of it."""
    return min(abs(level - 1), abs(level / 100 - 1))


def spread(values: FloatArray, points: CurvePoints) -> float:
    """How far the curves' starts lie from their median, on average and as a share of it."""
    starts = values[points.starts if len(points.starts) else points.all]
    starts = starts[np.isfinite(starts)]
    if not len(starts) or np.median(starts) == 0:
        return np.inf
    return float(np.abs(starts / np.median(starts) - 1).clip(max=1).mean())


def _plate_column(table: Table, context: Context, given: str | None) -> str | None:
    if given is None:
        return next((name for name in candidates(table, "plate") if name in context.names), None)
    name = find_column(table, given, "--plate-column")
    # Where the sample's column is named, each sample is a plate, as it is without a column.
    return name if name in context.names else None
