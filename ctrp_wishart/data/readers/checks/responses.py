"""Responses to viability, whether they come raw or normalised, and a last look at the result."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.controls import Wells
from ctrp_wishart.data.readers.checks.curve_shape import CurvePoints, curve_points, curve_shape
from ctrp_wishart.data.readers.checks.doses import Doses
from ctrp_wishart.data.readers.checks.groups import codes_of
from ctrp_wishart.data.readers.checks.normalising import Levels, Normaliser, is_raw
from ctrp_wishart.data.readers.checks.response_scale import RAW_SIZE, SCALES, infer_scale
from ctrp_wishart.data.readers.dose_units import BASES, stated_logarithm
from ctrp_wishart.data.readers.headers import Quantity, proposed_quantity
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

RAW = "raw"
# Untreated cells have a viability of 1, and a screen's lowest doses leave it between these.
_LOWEST_START = 0.3
_HIGHEST_START = 1.6
# Where no header vouches for the responses, the samples' starts must agree this well.
_WIDEST_RANGE_OF_STARTS = 0.3
_SHARE_NEAR_ONE = 0.8
_NAME_CONTROLS = "Name the controls with --controls or --control-column"
_IF_RAW = (
    "If this is a raw signal, name its controls with --controls or --control-column; "
    "else --response-unit settles it."
)


@dataclass(frozen=True)
class Screened:
    """What the checks before this one have found out."""

    measured: Measurements
    context: Context
    doses: Doses
    wells: Wells
    """The controls and blanks that can be used."""
    treated: BoolArray
    """The measurements with a drug, a sample, a dose and a response."""


def read_viability(table: Table, screened: Screened, options: Options) -> FloatArray:
    """Each measurement's viability; NaN where a raw signal has no control."""
    given = options.response_unit
    if given not in (None, RAW, *SCALES):
        raise table.error(f"--response-unit is {given!r}. Choose from {', '.join(SCALES)}, {RAW}.")
    measured = screened.measured
    values = measured.rows["response"].to_numpy()
    drugs = codes_of(measured.rows["drug_id"])
    points = curve_points(drugs, screened.doses.micromolar, screened.treated)

    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        if given is not None and given != RAW:
            table.notes.append(f"Responses are read as {given} (as given).")
            return SCALES[given].to_viability(values)
        normalised = None
        if measured.response_unit is None:
            normalised = _normalised(table, screened, options, points)
        controls = np.flatnonzero(screened.wells.vehicle | screened.wells.untreated)
        if not len(points.starts) and len(controls):
            # At a single dose, the way from the controls to the treated wells is the curve.
            points = replace(points, starts=controls, ends=points.all)
        viability = _rescaled(table, screened, points) if normalised is None else normalised
    if given is None and np.isfinite(viability[points.all]).any():
        is_vouched_for = normalised is not None or measured.response_unit is not None
        _check_direction(table, viability, points)
        if normalised is not None or not _are_near_one(viability[controls]):
            _check_start(table, screened, viability, points, is_vouched_for)
    return viability


def _normalised(
    table: Table, screened: Screened, options: Options, points: CurvePoints
) -> FloatArray | None:
    """The viabilities of a raw signal; None if the responses are not raw or have no controls."""
    measured = screened.measured
    header = measured.response_header
    quantity = proposed_quantity(header)
    signals = measured.rows["response"].to_numpy()
    logarithm = stated_logarithm(header) if quantity is Quantity.RAW else None
    if logarithm:
        signals = BASES.get(logarithm.name, BASES["log2"]) ** signals

    normaliser = Normaliser(
        table, measured.rows, signals, screened.context, screened.wells, options
    )
    controls = normaliser.controls()
    is_said_to_be_raw = options.response_unit == RAW or options.control_column is not None
    if controls is None:
        if is_said_to_be_raw:
            raise table.error(f"a raw signal needs controls, and it has none. {_NAME_CONTROLS}.")
        return None
    if not is_said_to_be_raw:
        shape = curve_shape(signals, points)
        if not is_raw(signals, controls, points, shape, quantity):
            table.notes.append(
                "The responses are normalised already, so the controls do not change them "
                f"(--response-unit {RAW} would divide by them)."
            )
            return None
        if quantity not in (None, Quantity.RAW) and shape.size <= RAW_SIZE:
            table.warnings.append(
                f"{header!r} names {quantity.value}, but its controls are not at 1 or 100, so it "
                "is divided by them as a raw signal. --response-unit settles it."
            )

    if not (options.controls or options.blanks):
        _warn_of_unknown_wells(table, screened)
    controls = normaliser.refined(controls, points)
    blanks = normaliser.blanks()
    floor = 0.0 if blanks is None else blanks.values
    span = controls.values - floor
    _note_normalising(table, screened, controls, blanks, has_control=span > 0)
    return np.where(span > 0, (signals - floor) / span, np.nan)


def _warn_of_unknown_wells(table: Table, screened: Screened) -> None:
    names = screened.measured.rows["drug_id"][screened.wells.unknown].unique()
    if len(names):
        table.warnings.append(
            f"The wells of {some_of(names, 5)} have no dose and a low signal, and are not used. If "
            "they hold no cells, name them with --blanks; else name the vehicle with --controls."
        )


def _note_normalising(
    table: Table,
    screened: Screened,
    controls: Levels,
    blanks: Levels | None,
    has_control: BoolArray,
) -> None:
    less = f", both less {blanks.origin}" if blanks else ""
    table.notes.append(
        f"The responses are a raw signal. Viability is the signal over {controls.origin}{less} "
        "(--plate-column, --controls and --blanks choose)."
    )
    samples = screened.measured.rows["sample"]
    lacking = screened.treated & ~has_control
    if lacking.any():
        table.warnings.append(
            f"{lacking.sum():,} measurements of {some_of(samples[lacking].unique(), 5)} have no "
            f"control above the blank, and were set aside. {_NAME_CONTROLS}."
        )
    if controls.borrowed is not None and (borrowing := screened.treated & controls.borrowed).any():
        table.warnings.append(
            f"{borrowing.sum():,} measurements of {some_of(samples[borrowing].unique(), 5)} lie on "
            "plates without controls, and take those of their sample's other plates. Check "
            "--plate-column."
        )


def _rescaled(table: Table, screened: Screened, points: CurvePoints) -> FloatArray:
    measured = screened.measured
    values = measured.rows["response"].to_numpy()
    shape = curve_shape(values, points)
    if shape.size > RAW_SIZE and not measured.response_unit:
        raise table.error(
            f"{measured.response_header or 'the response'!r} reaches {shape.size:.0f}, like a raw "
            f"signal, but no control is found to normalise it to. {_NAME_CONTROLS}, add them as "
            "rows of dose 0, or give --response-unit."
        )
    scale = infer_scale(table, measured, shape, screened.doses.may_be_reversed)
    return SCALES[scale].to_viability(values)


def _check_direction(table: Table, viability: FloatArray, points: CurvePoints) -> None:
    shape = curve_shape(viability, points)
    if shape.trend > 0:
        table.warnings.append(
            f"Viability rises with the dose, from {shape.start:.2f} to {shape.end:.2f}. If the "
            "doses run backwards, give --dose-unit or --dose-column; else give --response-unit."
        )


def _check_start(
    table: Table,
    screened: Screened,
    viability: FloatArray,
    points: CurvePoints,
    is_vouched_for: bool,
) -> None:
    """Curves of viability start near 1. Normalising or a layout may vouch for their scale."""
    header = screened.measured.response_header
    shape = curve_shape(viability, points)
    quantity = proposed_quantity(header or table.title)
    if shape.trend > 0:
        return  # That has a warning of its own.
    if shape.start < _LOWEST_START or shape.start > _HIGHEST_START:
        table.warnings.append(
            f"Viability starts at {shape.start:.2f}, where untreated cells would have 1. {_IF_RAW}"
        )
    elif is_vouched_for or quantity not in (None, Quantity.RAW):
        return
    elif quantity is Quantity.RAW and header:
        table.warnings.append(f"{header!r} is not divided by any control. {_IF_RAW}")
    elif not len(points.starts):
        table.warnings.append(
            "The responses are taken as viability, but neither their header nor a single dose "
            "shows which way they run. --response-unit settles it."
        )
    elif not _start_together(screened, viability, points):
        table.warnings.append(f"The samples do not all start near a viability of 1. {_IF_RAW}")


def _are_near_one(viability: FloatArray) -> bool:
    """Whether there are any, and most lie near 1."""
    is_near_one = np.abs(viability - 1) < _WIDEST_RANGE_OF_STARTS
    return len(viability) > 0 and bool(is_near_one.mean() >= _SHARE_NEAR_ONE)


def _start_together(screened: Screened, viability: FloatArray, points: CurvePoints) -> bool:
    """Whether most samples start near 1, as they do once they are normalised."""
    samples = codes_of(screened.measured.rows["sample"])
    starts = pd.Series(viability[points.starts]).groupby(samples[points.starts]).median()
    return _are_near_one(starts.to_numpy(np.float64))
