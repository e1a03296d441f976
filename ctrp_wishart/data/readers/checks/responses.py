"""Responses to viability, whether they come raw or normalised."""

from dataclasses import dataclass, replace

import numpy as np

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.controls import Wells
from ctrp_wishart.data.readers.checks.curve_shape import CurvePoints, curve_points, curve_shape
from ctrp_wishart.data.readers.checks.doses import Doses
from ctrp_wishart.data.readers.checks.groups import codes_of
from ctrp_wishart.data.readers.checks.normalising import Levels, Normaliser, is_raw
from ctrp_wishart.data.readers.checks.response_scale import RAW_SIZE, SCALES, infer_scale
from ctrp_wishart.data.readers.checks.viability import (
    are_near_one,
    check_each_drug,
    check_ends,
    check_is_normalised,
)
from ctrp_wishart.data.readers.dose_units import BASES, stated_logarithm
from ctrp_wishart.data.readers.headers import Quantity, proposed_quantity
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

RAW = "raw"
_NAME_CONTROLS = "Name the controls with --controls or --control-column"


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
        was_raw = normalised is not None
        has_controls_at_one = not was_raw and are_near_one(viability[controls])
        shape = curve_shape(viability, points)
        is_sound = check_ends(table, shape, has_controls_at_one)
        if is_sound and shape.trend < 0:
            check_each_drug(table, measured.rows["drug_id"], viability, points)
        is_vouched_for = was_raw or has_controls_at_one or measured.response_unit
        if is_sound and not is_vouched_for:
            check_is_normalised(table, measured, viability, points)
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
            f"The wells of {some_of(names, 5)} have no dose, and are not used. If "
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
            f"signal, but its samples have no control to normalise it to. {_NAME_CONTROLS}, add "
            "them as rows of dose 0, or give --response-unit."
        )
    scale = infer_scale(table, measured, shape, screened.doses.may_be_reversed)
    return SCALES[scale].to_viability(values)
