"""Which sheets of a workbook are read, and how several become one table."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from ctrp_wishart.data.readers.containers.choosing import looks_like_a_screen, suitability
from ctrp_wishart.data.readers.containers.sheet_tables import (
    SheetTable,
    notes_on,
    refuse_bare_formulas,
    sheet_table,
    warnings_on,
)
from ctrp_wishart.data.readers.containers.sheets import Sheet, read_sheets
from ctrp_wishart.data.readers.dose_units import stated_unit
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

# A row's index is its sheet's position times this, plus its row. No sheet is as long.
_ROWS_PER_SHEET = 10**8

_ColumnKey = tuple[str, int]


def from_workbook(name: str, content: bytes, sheet: str | None, roles: Sequence[str]) -> Table:
    """The named sheet, or else the one that suits the roles best and all that share its header."""
    sheets = read_sheets(name, content)
    if sheet is None:
        tables = _visible_tables(name, sheets)
        best = max(tables, key=lambda part: (suitability(part.table, roles), part.size))
        if not suitability(best.table, roles):
            _refuse_larger_grids(name, sheets, best)
        columns = set(_column_keys(best.table))
        parts = [part for part in tables if set(_column_keys(part.table)) == columns]
    else:
        tables = []
        parts = [_named_table(name, sheets, sheet)]
    for part in parts:
        refuse_bare_formulas(name, part.sheet, part.heading.first_row)

    if len(parts) == 1:
        table = parts[0].table
        chosen = parts[0].sheet.name
        table.notes.append(f"{name}: Excel, sheet {chosen!r} of {len(sheets)} (--sheet chooses).")
    else:
        table = _stacked(name, parts)
    for part in parts:
        table.notes.extend(notes_on(part))
        table.warnings.extend(warnings_on(part))
    if sheet is None:
        _account_for_others(table, sheets, tables, parts, roles)
    return table


def _named_table(name: str, sheets: list[Sheet], wanted: str) -> SheetTable:
    by_name = {sheet.name: sheet for sheet in sheets}
    if wanted not in by_name:
        raise InputError(f"{name} has no sheet {wanted!r}. Choose from {', '.join(by_name)}.")
    try:
        return sheet_table(name, by_name[wanted])
    except InputError:
        refuse_bare_formulas(name, by_name[wanted])
        raise


def _visible_tables(name: str, sheets: list[Sheet]) -> list[SheetTable]:
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    tables = []
    for sheet in visible:
        with suppress(InputError):  # A sheet of prose, or a plate grid.
            tables.append(sheet_table(name, sheet))
    if tables:
        return tables
    for sheet in visible:
        refuse_bare_formulas(name, sheet)
    hidden = [repr(sheet.name) for sheet in sheets if sheet.is_hidden and sheet.rows]
    if hidden:
        raise InputError(
            f"{name} has no table in a visible sheet. Name the hidden {some_of(hidden)} "
            "with --sheet."
        )
    if not any(sheet.rows for sheet in visible):
        raise InputError(f"{name} is an empty workbook: it has no header. Check the file.")
    # This raises the error that says why the largest sheet holds no table.
    return [sheet_table(name, max(visible, key=lambda sheet: len(sheet.rows)))]


def _refuse_larger_grids(name: str, sheets: list[Sheet], best: SheetTable) -> None:
    """A small table of settings must not hide why a plate's grid of numbers is refused."""
    visible = [sheet for sheet in sheets if not sheet.is_hidden]
    fullest = max(visible, key=_count_numbers)
    if _count_numbers(fullest) > best.size:
        _named_table(name, sheets, fullest.name)


def _count_numbers(sheet: Sheet) -> int:
    return sum(cell.replace(".", "").isdigit() for row in sheet.rows for cell in row)


def _column_keys(table: Table) -> dict[_ColumnKey, int]:
    """Each column's position, by its name in any case and by which of that name it is."""
    seen: Counter[str] = Counter()
    positions = {}
    for position, name in enumerate(table.header):
        plain = "".join(name.casefold().replace("_", " ").split())
        if plain or table.load([position])[0].ne("").any():
            positions[plain, seen[plain]] = position
            seen[plain] += 1
    return positions


def _stacked(name: str, parts: list[SheetTable]) -> Table:
    _refuse_different_units(name, parts)
    positions_by_part = [_column_keys(part.table) for part in parts]
    keys = list(positions_by_part[0])
    header = [parts[0].table.header[position] for position in positions_by_part[0].values()]
    added = "worksheet" if ("sheet", 0) in keys else "sheet"

    def load_column(position: int) -> pd.Series:
        pieces: list[pd.Series] = []
        for number, part in enumerate(parts):
            if position < len(keys):
                [piece] = part.table.load([positions_by_part[number][keys[position]]])
            else:
                piece = pd.Series(part.sheet.name.strip(), part.table.load([0])[0].index)
            pieces.append(piece.set_axis(piece.index + number * _ROWS_PER_SHEET))
        column: pd.Series = pd.concat(pieces)
        return column

    def load(positions: list[int]) -> list[pd.Series]:
        return [load_column(position) for position in positions]

    def place(index: int) -> str:
        number, row = divmod(index, _ROWS_PER_SHEET)
        return parts[number].table.place(row)

    title = "\n".join(dict.fromkeys(part.table.title for part in parts if part.table.title))
    table = Table(name, [*header, added], load, title=title, place=place)
    names = [repr(part.sheet.name) for part in parts]
    table.notes.append(
        f"{name}: Excel, sheets {some_of(names)} share a header and are one table, "
        f"with the added column {added!r} (--sheet chooses one)."
    )
    return table


def _refuse_different_units(name: str, parts: list[SheetTable]) -> None:
    """One table has one title, so the sheets' titles must agree on the unit."""
    units = {stated_unit(part.table.title) for part in parts} - {None}
    if len(units) > 1:
        raise InputError(
            f"{name}: the sheets' titles state different units ({some_of(sorted(map(str, units)))})"
            ". Give each sheet a column 'unit' in their place, or choose one with --sheet."
        )


def _account_for_others(
    table: Table,
    sheets: list[Sheet],
    tables: list[SheetTable],
    parts: list[SheetTable],
    roles: Sequence[str],
) -> None:
    """Name every sheet that has content and is not read."""
    read = {part.sheet.name for part in parts}
    screens = {part.sheet.name for part in tables if looks_like_a_screen(part.table)}
    hidden = []
    alike = []
    others = []
    for sheet in sheets:
        if sheet.name in read or not (sheet.rows or sheet.marks.bare_formulas):
            continue
        if sheet.is_hidden:
            hidden.append(repr(sheet.name))
        elif sheet.name in screens and "response" in roles:
            alike.append(repr(sheet.name))
        else:
            others.append(repr(sheet.name))
    if hidden:
        table.notes.append(
            f"{table.name}: the hidden sheet {some_of(hidden)} is read only if --sheet names it."
        )
    if others:
        table.notes.append(f"{table.name}: sheet {some_of(others)} is not read.")
    if alike:
        table.warnings.append(
            f"{table.name}: sheet {some_of(alike)} looks like more of the screen, but has other "
            "columns and is not read. Give the sheets one header, or choose with --sheet."
        )
