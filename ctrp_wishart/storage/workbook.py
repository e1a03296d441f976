"""``results.xlsx``: a folder's main tables, one a sheet, with text kept as text."""

import hashlib
import math
import zipfile
from collections.abc import Iterator, Mapping
from datetime import datetime
from io import BytesIO
from pathlib import Path

import pandas as pd
import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from ctrp_wishart.records.lookup import N_NEIGHBOURS
from ctrp_wishart.storage.tables import read_table

WORKBOOK = "results.xlsx"
# Each is a sheet, and comes from the folder similarity/ if it is there: those cover more drugs.
_MAIN_TABLES = (
    "matches.csv",
    "drugs.csv",
    "neighbours.csv",
    "targets.csv",
    "samples.csv",
    "families.csv",
    "family_targets.csv",
    "hypotheses.csv",
    "mechanisms.csv",
    "sensitive_samples.csv",
    "clusters.csv",
    "assignments.csv",
    "selection.csv",
    "excluded.csv",
)
_SIMILARITY_FOLDER = "similarity/"
_ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the header.
_LONGEST_TEXT = 32_767
_CUT_SHORT = " [cut short: see the CSV file]"
_COLUMN_WIDTH = 18
_CREATED = datetime(2000, 1, 1)  # Fixed, so that equal results give equal files.


def make_workbook(folder: Path, column_kinds: Mapping[str, list[str]]) -> bytes:
    """Gather the folder's main CSV files. A table too long for a sheet continues on the next."""
    content = BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _CREATED})
        for title, table in _main_tables(folder, column_kinds):
            starts = range(0, max(len(table), 1), _ROWS_PER_SHEET)
            for number, start in enumerate(starts, start=1):
                suffix = "" if number == 1 else f" ({number})"
                sheet = book.add_worksheet(title + suffix)
                _fill(sheet, table.iloc[start : start + _ROWS_PER_SHEET])
    with zipfile.ZipFile(content, "a") as archive:
        archive.comment = _seal(archive)
    return content.getvalue()


def was_edited(path: Path) -> bool:
    """Whether another program has saved the workbook since it was written."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment != _seal(archive)
    except zipfile.BadZipFile:
        return True


def _main_tables(
    folder: Path, column_kinds: Mapping[str, list[str]]
) -> Iterator[tuple[str, pd.DataFrame]]:
    for name in _MAIN_TABLES:
        file = _SIMILARITY_FOLDER + name
        if file not in column_kinds:
            file = name
        if file not in column_kinds:
            continue
        table = read_table(folder / file, column_kinds[file])
        if name == "neighbours.csv":
            table = table[table["rank"] <= N_NEIGHBOURS]
        yield Path(name).stem, table


def _seal(archive: zipfile.ZipFile) -> bytes:
    parts = [(part.filename, part.CRC) for part in archive.infolist()]
    return hashlib.sha256(repr(parts).encode()).hexdigest().encode()


def _fill(sheet: Worksheet, table: pd.DataFrame) -> None:
    sheet.freeze_panes(1, 0)
    sheet.set_column(0, len(table.columns), _COLUMN_WIDTH)
    for position, (name, column) in enumerate(table.items()):
        _write_text(sheet, 0, position, str(name))
        for row, value in zip(range(1, len(table) + 1), column.tolist(), strict=True):
            if isinstance(value, str):
                _write_text(sheet, row, position, value)
            elif isinstance(value, bool):
                sheet.write_boolean(row, position, value)
            elif pd.isna(value):
                continue
            elif math.isinf(value):
                _write_text(sheet, row, position, str(value))
            else:
                sheet.write_number(row, position, value)


def _write_text(sheet: Worksheet, row: int, column: int, text: str) -> None:
    if len(text) > _LONGEST_TEXT:
        text = text[: _LONGEST_TEXT - len(_CUT_SHORT)] + _CUT_SHORT
    if text.startswith("<r>") and text.endswith("</r>"):
        text += " "  # XlsxWriter would take it for markup of its own.
    sheet.write_string(row, column, text)
