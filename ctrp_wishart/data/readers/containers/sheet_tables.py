"""One sheet as a table, with a word on whatever its values do not show."""

from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.containers.frames import from_frame
from ctrp_wishart.data.readers.containers.merged_cells import Heading, fill_merges, find_heading
from ctrp_wishart.data.readers.containers.sheet_marks import Cell, cell_name
from ctrp_wishart.data.readers.containers.sheets import Sheet
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

_NAMING_ROLES = ("drug", "name", "sample", "targets")
_CELLS_SHOWN = 3


@dataclass(frozen=True)
class SheetTable:
    """A sheet whose header has been found."""

    sheet: Sheet
    heading: Heading
    table: Table

    @property
    def size(self) -> int:
        """The number of cells, empty ones included."""
        return len(self.sheet.rows) * len(self.table.header)


def sheet_table(name: str, sheet: Sheet) -> SheetTable:
    """The table in a sheet of the file ``name``. Rows are indexed as the sheet numbers them."""
    rows = fill_merges(sheet.rows, sheet.marks.merges)
    heading = find_heading(name, rows, sheet.marks.merges)
    body = pd.DataFrame(rows[heading.body_row :], columns=heading.header, dtype=object)
    table = from_frame(name, body, first_row=heading.body_row + 1)
    table.title = heading.title
    table.place = lambda row: f"sheet {sheet.name!r}, row {row}"
    return SheetTable(sheet, heading, table)


def refuse_bare_formulas(name: str, sheet: Sheet, first_row: int = 0) -> None:
    """Stop if a formula in ``first_row`` or below has no stored value."""
    bare = _names_from(sheet.marks.bare_formulas, first_row)
    if bare:
        raise InputError(
            f"{name}, sheet {sheet.name!r}: the formula in {some_of(bare, _CELLS_SHOWN)} has no "
            "stored value. Open the workbook in Excel or LibreOffice, and save it again."
        )


def notes_on(part: SheetTable) -> list[str]:
    """What is said of a sheet's merged cells, error cells and hidden rows."""
    sheet = part.sheet
    body_row = part.heading.body_row
    notes = []
    if body_row - part.heading.first_row > 1:
        notes.append(f"rows {body_row - 1} and {body_row} together are the header.")
    if any(top >= part.heading.first_row for (top, _), _ in sheet.marks.merges):
        notes.append("a merged cell holds for all its rows and columns.")
    errors = _names_from(sheet.marks.errors, body_row)
    if errors:
        notes.append(
            f"{len(errors):,} cells hold an error such as #DIV/0! "
            f"({some_of(errors, _CELLS_SHOWN)}), and count as missing."
        )
    n_hidden = sum(
        len(range(max(rows.start, body_row), min(rows.stop, len(sheet.rows))))
        for rows in sheet.marks.hidden_rows
    )
    if n_hidden:
        notes.append(
            f"{n_hidden:,} rows are hidden or filtered out, and are read like the others. "
            "To leave them out, delete them or use --where."
        )
    if not sheet.has_known_marks:
        notes.append(
            "in this format, error cells count as empty and hidden rows are read like the others. "
            "Save it as .xlsx to have both counted."
        )
    return [f"{part.table.name}, sheet {sheet.name!r}: {note}" for note in notes]


def warnings_on(part: SheetTable) -> list[str]:
    """A warning if a date stands where a name should."""
    naming = {name for role in _NAMING_ROLES for name in candidates(part.table, role)}
    dates = [
        f"{cell_name((row, column))} ({part.sheet.rows[row][column]})"
        for row, column in part.sheet.dates
        if row >= part.heading.first_row
        and (row < part.heading.body_row or part.table.header[column] in naming)
    ]
    if not dates:
        return []
    return [
        f"{part.table.name}, sheet {part.sheet.name!r}: a date stands for a name in "
        f"{some_of(dates, _CELLS_SHOWN)}. Excel makes dates of names such as SEPT2 or 1-5. "
        "Format the cells as text, and type the names again."
    ]


def _names_from(cells: list[Cell], first_row: int) -> list[str]:
    return [cell_name((row, column)) for row, column in cells if row >= first_row]
