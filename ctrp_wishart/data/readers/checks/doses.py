"""Doses to µM. A flag, the cell, a unit column or the header proposes, and the values check."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import numbers, texts
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.dose_scale import DoseScale, infer_scale
from ctrp_wishart.data.readers.checks.groups import codes_of, selection
from ctrp_wishart.data.readers.dose_units import (
    MICROMOLAR,
    parse_dose_unit,
    stated_logarithm,
    stated_unit,
)
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

# What labs use, in µM: from 1 pM to 100 mM, with room for the end of a dilution series.
_LOWEST_DOSE = 0.5e-6
_HIGHEST_DOSE = 1.5e5
_CELL_WITH_UNIT = re.compile(r"([-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*)")
_POWER_OF_TEN = re.compile(r"^10\^?[-−](?=\d+\s*M$)")
# Under any header. A bare M may be a patient's sex, and nm a wavelength.
_SURELY_A_UNIT = re.compile(r"[muµμnp](M|mol/[lL])|[muµμn]g/m[lL]")
_MOST_CELLS_SEARCHED = 2_000_000
_DOSE_UNITS = "M, mM, uM, nM or pM, or such a logarithm as log10-M, ln-uM or minus-log10-M"


@dataclass(frozen=True)
class Doses:
    """Each measurement's dose."""

    micromolar: FloatArray
    """0 for a control, and NaN where there is no dose or it is not molar."""
    not_molar: dict[str, BoolArray]
    """The measurements in each unit that cannot be converted."""
    may_be_reversed: bool
    """Whether the numbers are evenly spaced and have no unit, as −log doses or ranks would be."""


@dataclass(frozen=True)
class _Cells:
    """The number in each cell, and the unit that the cell or its row states."""

    values: FloatArray
    unit_codes: IntArray
    units: list[str]
    """By code; the empty text where none is stated."""


def read_doses(
    table: Table, measured: Measurements, context: Context, given: str | None, treated: BoolArray
) -> Doses:
    """Convert the doses. Only the ``treated`` measurements need one, and are looked at."""
    cells = _dose_cells(table, measured, context, treated)
    drugs = codes_of(measured.rows["drug_id"])
    if given is not None:
        return _in_given_unit(table, cells, given, measured.rows, treated)

    micromolar = np.where(cells.values == 0, 0.0, np.nan)
    not_molar: dict[str, BoolArray] = {}
    may_be_reversed = False
    dosed = treated & ~np.isnan(cells.values)
    for code, unit_text in enumerate(cells.units):
        own = dosed & (cells.unit_codes == code)
        at = selection(own)
        values = cells.values[at]
        if not values.any():
            continue
        proposal = _proposal(table, measured, unit_text, cells.units)
        if proposal.unit is not None and proposal.unit not in MICROMOLAR:
            not_molar[proposal.unit] = own & (cells.values != 0)
            continue
        scale = infer_scale(table, values, drugs[at], proposal, measured.dose_unit)
        table.notes.append(f"Doses are in {scale} ({scale.why}).")
        micromolar[at] = scale.to_micromolar(values)
        may_be_reversed |= scale.may_be_reversed
    _check_not_molar(table, measured.rows, not_molar, any_molar=bool((micromolar > 0).any()))
    _check_range(table, measured.rows, micromolar, treated)
    return Doses(micromolar, not_molar, may_be_reversed)


def _in_given_unit(
    table: Table, cells: _Cells, given: str, rows: pd.DataFrame, treated: BoolArray
) -> Doses:
    parsed = parse_dose_unit(given)
    if parsed is None:
        raise table.error(f"--dose-unit is {given!r}. Use {_DOSE_UNITS}.")
    scale = DoseScale(*parsed, why="as given")
    table.notes.append(f"Doses are in {scale} ({scale.why}).")
    stated = {stated_unit(text) or text for text in cells.units if text}
    if len(stated) > 1:
        table.warnings.append(
            f"The table states several units ({some_of(sorted(stated))}), but --dose-unit makes "
            f"them all {given}. Without it, each dose keeps its own."
        )
    micromolar = scale.to_micromolar(cells.values)
    _check_range(table, rows, micromolar, treated)
    return Doses(micromolar, {}, may_be_reversed=False)


def _dose_cells(
    table: Table, measured: Measurements, context: Context, treated: BoolArray
) -> _Cells:
    column = measured.rows["dose"].rename(measured.dose_header or "the header")
    units = measured.rows.get("dose_unit")
    if units is None:
        units = _unit_column(table, measured, context)
    if not is_numeric_dtype(column):
        column, units = _split_cells(texts(column).rename(str(column.name)).where(treated), units)
    # A dose in a header has its own decimal mark, whatever the body's is.
    owner = table if measured.dose_header else replace(table, decimal=".", doubtful_point="")
    values = numbers(owner, column).to_numpy()
    if units is None:
        return _Cells(values, np.zeros(len(values), dtype=np.int64), [""])
    return _Cells(values, codes_of(units), ["", *units.cat.categories])


def _split_cells(column: pd.Series, units: pd.Series | None) -> tuple[pd.Series, pd.Series | None]:
    """The numbers of cells such as "10 nM", and their units in place of the row's."""
    matches = {
        text: _CELL_WITH_UNIT.fullmatch(_POWER_OF_TEN.sub("1e-", text))
        for text in column.cat.categories
    }
    with_unit = {text: match for text, match in matches.items() if match and stated_unit(match[2])}
    if not with_unit:
        return column, units
    own_units = column.map({text: match[2] for text, match in with_unit.items()}).astype(object)
    if units is not None:
        own_units = own_units.where(own_units.notna(), units.astype(object).to_numpy())
    bare = column.map(lambda text: with_unit[text][1] if text in with_unit else text)
    return bare, texts(own_units)


def _unit_column(table: Table, measured: Measurements, context: Context) -> pd.Series | None:
    """A column named like a unit, if it holds units of a dose. A bare "unit" may be anything's."""
    columns = context.columns(headers.is_dose_unit)
    for name in sorted(columns, key=headers.names_a_dose, reverse=True):
        units = {stated_unit(text) for text in columns[name].cat.categories}
        if (units and headers.names_a_dose(name)) or units - {None, "%"}:
            return _as_unit_column(table, context, name)
    is_small = len(measured.rows) * len(context.names) <= _MOST_CELLS_SEARCHED
    if is_small and measured.dose_unit is None and stated_unit(measured.dose_header) is None:
        for name, column in context.columns(headers.may_hold_dose_units).items():
            cells = column.cat.categories
            if len(cells) and all(map(_SURELY_A_UNIT.fullmatch, cells)):
                return _as_unit_column(table, context, name)
    return None


def _as_unit_column(table: Table, context: Context, name: str) -> pd.Series:
    table.notes.append(f"{table.name}: column {name!r} gives the dose's unit.")
    return context.column(name)


def _proposal(
    table: Table, measured: Measurements, unit_text: str, all_units: list[str]
) -> DoseScale:
    """What the table states for the doses whose own unit is ``unit_text``."""
    header = measured.dose_header
    if stated_unit(header) is None:
        header = f"{header} {_title_on_doses(table.title)}"
    logarithm = stated_logarithm(unit_text) or stated_logarithm(header)
    in_header = stated_unit(header)
    if unit_text:
        unit = stated_unit(unit_text) or unit_text
        if in_header and in_header != unit:
            table.warnings.append(
                f"The header gives doses in {in_header}, but rows say {unit}, and those count. "
                "--dose-unit sets one unit for all."
            )
        why = "from the rows" if measured.dose_header else "from the header"
        return DoseScale(unit, logarithm, why)
    others = {stated_unit(text) or text for text in all_units if text}
    if others and not in_header:
        unit = others.pop() if len(others) == 1 else "uM"
        table.warnings.append(
            f"Some doses state no unit, and are taken as {unit}. Fill theirs in, or set one for "
            "all with --dose-unit."
        )
        return DoseScale(unit, logarithm, "assumed for rows without a unit")
    return DoseScale(in_header, logarithm, "from the header")


def _title_on_doses(title: str) -> str:
    """Such words as "log dose (nM)" in a title. Its other units may be a wavelength's."""
    match = re.search(
        r"(?i)(?:-?log\w*[ (]*)?(?:concentrations?|conc\b\.?|doses?)[\s:,]*(?:are |in |units?:? )*"
        r"[(\[]?(?:-?log\w* )?[^\W\d_]+(?:/\w+)?",
        title,
    )
    return match[0] if match else ""


def _check_not_molar(
    table: Table, rows: pd.DataFrame, not_molar: dict[str, BoolArray], any_molar: bool
) -> None:
    if not_molar and not any_molar:
        raise table.error(
            f"the doses are in {some_of(not_molar)}, which is not molar. Convert them to µM, or "
            "give --dose-unit uM to take the numbers as they stand."
        )
    for unit, own in not_molar.items():
        drugs = rows["drug_id"][own].dropna().unique()
        table.warnings.append(
            f"Doses in {unit} are not molar, so {own.sum():,} measurements of {some_of(drugs, 5)} "
            "were set aside. Convert them to µM to keep them."
        )


def _check_range(
    table: Table, rows: pd.DataFrame, micromolar: FloatArray, treated: BoolArray
) -> None:
    is_outside = (micromolar < _LOWEST_DOSE) | (micromolar > _HIGHEST_DOSE)
    is_odd = treated & (micromolar > 0) & is_outside
    if is_odd.any():
        odd = micromolar[is_odd]
        drugs = rows["drug_id"][is_odd].dropna().unique()
        table.warnings.append(
            f"Doses of {odd.min():.3g} to {odd.max():.3g} µM, for {some_of(drugs, 5)}, lie outside "
            "what labs use (1 pM to 100 mM). If the unit is misread, give --dose-unit."
        )
