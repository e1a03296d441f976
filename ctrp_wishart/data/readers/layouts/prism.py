"""PRISM's matrix: a row per cell line, and a column per drug::dose::screen."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.readers.cells import key, numbers, texts, where_text
from ctrp_wishart.data.readers.columns import find_column
from ctrp_wishart.data.readers.layouts.layout import Layout, has_columns, stacked
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

_SEPARATOR = "::"
_REPLICATE = re.compile(r"(?i)(rep(licate)?|[rx])?[ _]?\d{1,2}|[a-h]")
_VEHICLE = re.compile(r"(?i)ctl_(vehicle|untrt)|^dmso\b")
_POSITIVE_CONTROL = re.compile(r"(?i)poscon")

_FAILED_LINE = re.compile(r"(?i)failed[ _-]?str")
_CONTROL_BARCODE = re.compile(r"(?i)(control|ctl)[ _-]?(barcode|bc)|invariant")
_POOL = re.compile(r"^.+[_:](?=ACH-\d+$)|^(PR\d{3}[A-Z]?|P\d+)_(?=.)")

_SCREEN_FIELDS = ("screen", "screenid")
_PRISM_SCREEN = re.compile(r"(?i)[HM]TS\d*")
# This screen repeated compounds of HTS002 with a better assay.
_PREFERRED_SCREEN = "MTS010"
_FEWEST_DOSES_OF_A_CURVE = 3


@dataclass(frozen=True)
class _Treatment:
    """What a header says. Its further parts, such as a plate or a well, mark replicates."""

    drug: str
    dose: str
    screen: str


def _recognises(table: Table, options: Options) -> bool:
    return sum(_SEPARATOR in name for name in table.header) > len(table.header) / 2


def _read(table: Table, options: Options) -> Measurements:
    positions = [at for at, name in enumerate(table.header) if _SEPARATOR in name]
    others = [at for at, name in enumerate(table.header) if _SEPARATOR not in name]
    if not positions or not others:
        raise table.error("PRISM's table has a column of cell lines, and drug::dose::screen ones.")
    table.header[others[0]] = table.header[others[0]] or "cell line"
    sample_column = options.sample_column or table.header[others[0]]
    sample_column = find_column(table, sample_column, "--sample-column")
    row_names, *cells = table.at([*table.positions([sample_column]), *positions])

    names = texts(row_names)
    is_failed = where_text(names, _FAILED_LINE.search)
    is_barcode = where_text(names, _CONTROL_BARCODE.search)
    lines = _without_pools(table, names, ~is_failed & ~is_barcode)

    headers = [table.header[position] for position in positions]
    treatments = [_treatment(header) for header in headers]
    is_vehicle = np.array([bool(_VEHICLE.search(header)) for header in headers])
    is_positive = np.array([bool(_POSITIVE_CONTROL.search(header)) for header in headers])
    is_drug = ~is_vehicle & ~is_positive
    responses = _responses(table, cells)
    is_measured = np.array([column.notna().any() for column in responses])
    is_passed_over = _in_other_screens(table, treatments, is_drug & is_measured)

    rows = stacked(
        pd.DataFrame({"sample": lines}),
        responses,
        drug_id=np.where(is_drug, [treatment.drug for treatment in treatments], "").tolist(),
        dose=[treatment.dose for treatment in treatments],
    )
    return Measurements(
        rows=rows,
        columns=[sample_column, *headers],
        dose_unit="uM",
        response_unit="log2-fold-change",
        set_aside={
            "of lines that failed STR profiling": np.tile(is_failed, len(headers)),
            "of control barcodes": np.tile(is_barcode, len(headers)),
            "of controls": np.repeat(is_vehicle, len(lines)),
            "of positive controls": np.repeat(is_positive, len(lines)),
            "of a compound's other screens": np.repeat(is_passed_over, len(lines)),
        },
    )


def _treatment(header: str) -> _Treatment:
    drug, dose, *rest = (part.strip() for part in header.split(_SEPARATOR))
    has_screen = bool(rest) and not _REPLICATE.fullmatch(rest[0])
    return _Treatment(drug, dose, rest[0] if has_screen else "")


def _without_pools(table: Table, names: pd.Series, is_line: BoolArray) -> pd.Series:
    """The line of each row: PR500_ACH-000001 is the line ACH-000001 in the pool PR500."""
    if not (where_text(names, _POOL.search) & is_line).any():
        return names
    lines = names.astype(object).map(lambda name: _POOL.sub("", name), na_action="ignore")
    table.notes.append("Rows are named pool_line. The pools of one line are its replicates.")
    return texts(lines)


def _responses(table: Table, cells: list[pd.Series]) -> list[pd.Series]:
    """Each column's numbers. Thousands of short columns are parsed far quicker as one."""
    joined = pd.concat([_plain(column) for column in cells], ignore_index=True)
    try:
        values = numbers(table, joined.rename("the matrix"))
    except InputError:
        # One at a time, so that the message names the row and the column.
        return [numbers(table, column) for column in cells]
    return [pd.Series(column) for column in np.split(values.to_numpy(), len(cells))]


def _plain(column: pd.Series) -> pd.Series:
    """A column without its categories, which are slow to unite with other columns'."""
    if not isinstance(column.dtype, pd.CategoricalDtype):
        return column
    cells = column.cat.categories.array.take(column.cat.codes.to_numpy(), allow_fill=True)
    return pd.Series(cells)


def _in_other_screens(table: Table, treatments: list[_Treatment], usable: BoolArray) -> BoolArray:
    """The columns of every screen of a compound but the one that is kept."""
    doses: dict[str, dict[str, set[str]]] = {}
    for position in np.flatnonzero(usable):
        own = treatments[position]
        doses.setdefault(own.drug, {}).setdefault(own.screen, set()).add(own.dose)
    kept = {drug: _best_screen(by_screen) for drug, by_screen in doses.items()}

    choices = [f"{kept[drug]} for {drug}" for drug in doses if len(doses[drug]) > 1]
    if choices:
        screens = {screen for by_screen in doses.values() for screen in by_screen}
        is_known = all(_PRISM_SCREEN.fullmatch(screen) for screen in screens)
        messages = table.notes if is_known else table.warnings
        messages.append(
            f"Of a compound's several screens one is kept: {some_of(choices, 4)}. The order is "
            f"{_PREFERRED_SCREEN}, other MTS screens, then the rest, the highest number first. "
            "--where screen=NAME chooses."
        )
    if len(set(kept.values())) > 1:
        table.notes.append(f"Compounds come from the screens {some_of(sorted({*kept.values()}))}.")
    return np.array([own.screen != kept.get(own.drug, own.screen) for own in treatments])


def _best_screen(doses_by_screen: dict[str, set[str]]) -> str:
    def merit(screen: str) -> tuple[bool, bool, bool, int, str]:
        has_curves = len(doses_by_screen[screen]) >= _FEWEST_DOSES_OF_A_CURVE
        number = int("0" + "".join(re.findall("[0-9]", screen)))
        name = screen.upper()
        return has_curves, name == _PREFERRED_SCREEN, name.startswith("MTS"), number, screen

    return max(doses_by_screen, key=merit)


def _choose_screens(table: Table, where: Mapping[str, ArrayLike]) -> Mapping[str, ArrayLike]:
    """Keep the columns of the screens that ``where`` names, and return its other conditions."""
    fields = [name for name in where if key(name) in _SCREEN_FIELDS]
    fields = [name for name in fields if not has_columns(table, [name])]
    if not fields:
        return where
    wanted = [str(value) for name in fields for value in np.atleast_1d(where[name])]
    screens = {
        position: _treatment(name).screen
        for position, name in enumerate(table.header)
        if _SEPARATOR in name
    }
    present = sorted(set(screens.values()) - {""})
    for screen in wanted:
        if key(screen) not in map(key, present):
            held = f"Choose from {some_of(present)}" if present else "The headers name none"
            raise table.error(f"--where: no column is of the screen {screen!r}. {held}.")

    wanted_keys = {key(screen) for screen in wanted}
    dropped = {at for at, screen in screens.items() if key(screen) not in wanted_keys}
    kept = [position for position in range(len(table.header)) if position not in dropped]
    load_all = table.load
    table.load = lambda positions: load_all([kept[position] for position in positions])
    table.header = [table.header[position] for position in kept]
    table.notes.append(f"{len(dropped):,} columns not of {some_of(wanted)} were set aside.")
    return {name: values for name, values in where.items() if name not in fields}


LAYOUT = Layout("prism", _recognises, _read, _choose_screens)
