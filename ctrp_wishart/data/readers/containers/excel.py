"""Excel workbooks."""

from pathlib import Path

import pandas as pd

from ctrp_wishart.data.readers.containers.frames import from_frame
from ctrp_wishart.data.readers.containers.header import HEAD_ROWS, find_header
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError


def from_excel(path: Path, sheet: str | None) -> Table:
    """The named sheet, or else the largest, as a table."""
    with path.open("rb") as file:
        sheets = pd.read_excel(
            file, None, header=None, dtype=object, na_filter=False, engine="openpyxl"
        )
    if sheet is None:
        sheet = max(sheets, key=lambda name: sheets[name].size)
    if sheet not in sheets:
        raise InputError(f"{path.name} has no sheet {sheet!r}. Choose from {', '.join(sheets)}.")
    cells = sheets[sheet].astype(str)
    header_row = find_header(path.name, cells.head(HEAD_ROWS).to_numpy().tolist())
    body = cells[header_row + 1 :].set_axis(cells.iloc[header_row], axis=1)
    table = from_frame(path.name, body, first_row=header_row + 2)
    table.notes.append(f"{path.name}: Excel, sheet {sheet!r} of {len(sheets)} (--sheet chooses).")
    return table
