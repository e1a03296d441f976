"""CSV files that a spreadsheet opens safely and that read back unchanged.

A CSV file cannot tell the text "NA" or "007" from a gap or a number. So each column's kind is kept
beside the file: bool, int, float or text. A "?" marks a column with gaps; float needs none.
"""

import csv
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple, TextIO

import pandas as pd
from pandas.api import types

# A spreadsheet would run these as formulas. A leading apostrophe makes them text.
_NEEDS_APOSTROPHE = re.compile(r"\s*[=+\-@]|['\t\r]")
_ROWS_AT_ONCE = 100_000


def write_table(table: pd.DataFrame, file: TextIO) -> list[str]:
    """Write to a file opened with ``newline=""``, and return the column kinds for reading it."""
    # The csv module quotes only the line ends of its own dialect, so they must include both.
    writer = csv.writer(file, lineterminator="\r\n")
    writer.writerow(_format_cell(name) for name in table.columns)
    for start in range(0, len(table), _ROWS_AT_ONCE):
        rows = table.iloc[start : start + _ROWS_AT_ONCE]
        columns = [_format_column(column) for _, column in rows.items()]
        writer.writerows(zip(*columns, strict=True))
    return [_kind_of(column) for _, column in table.items()]


def read_table(path: Path, kinds: list[str]) -> pd.DataFrame:
    """Read what ``write_table`` wrote, given the column kinds that it returned."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    columns = {}
    for position, (name, kind) in enumerate(zip(header, kinds, strict=True)):
        cells = [row[position] for row in rows]
        columns[_parse_text(name)] = _parse_column(cells, kind)
    return pd.DataFrame(columns)


def write_tables(folder: Path, tables: Mapping[str, pd.DataFrame | None]) -> dict[str, list[str]]:
    """Write tables by file, passing over those that are None. Returns each file's column kinds."""
    column_kinds = {}
    for name, table in tables.items():
        if table is None:
            continue
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as file:
            column_kinds[name] = write_table(table, file)
    return column_kinds


def read_tables(folder: Path, column_kinds: Mapping[str, list[str]]) -> dict[str, pd.DataFrame]:
    """Read what ``write_tables`` wrote, given what it returned."""
    return {name: read_table(folder / name, kinds) for name, kinds in column_kinds.items()}


def _format_column(column: pd.Series) -> list[str]:
    if types.is_numeric_dtype(column) and not column.hasnans:
        return list(map(str, column.tolist()))
    if isinstance(column.dtype, pd.StringDtype):
        # Names repeat, so each is formatted once. A gap has the code −1, and gets the last cell.
        codes, texts = pd.factorize(column)
        cells = [*map(_format_cell, texts.tolist()), ""]
        return [cells[code] for code in codes.tolist()]
    return list(map(_format_cell, column.tolist()))


def _format_cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return f"'{value}" if _NEEDS_APOSTROPHE.match(value) else value
    return "" if pd.isna(value) else str(value)


def _kind_of(column: pd.Series) -> str:
    gaps = "?" if column.isna().any() else ""
    if types.is_bool_dtype(column):
        return f"bool{gaps}"
    if types.is_integer_dtype(column):
        return f"int{gaps}"
    if types.is_float_dtype(column):
        return "float"
    return f"text{gaps}"


def _parse_text(cell: str) -> str:
    return cell.removeprefix("'")


def _parse_bool(cell: str) -> bool:
    return cell == "True"


class _Reader(NamedTuple):
    parse: Callable[[str], str | float]
    dtype: str | None
    empty: str | None = None
    """What an empty cell stands for."""


_READERS = {
    "bool": _Reader(_parse_bool, "bool"),
    "bool?": _Reader(_parse_bool, "boolean"),
    "int": _Reader(int, "int64"),
    "int?": _Reader(int, "Int64"),
    "float": _Reader(float, "float64"),
    "text": _Reader(_parse_text, "str", empty=""),
    # Before pandas 3, the dtype "str" would turn a gap into the word "None".
    "text?": _Reader(_parse_text, dtype=None),
}


def _parse_column(cells: list[str], kind: str) -> pd.Series:
    reader = _READERS[kind]
    values = [reader.parse(cell) if cell else reader.empty for cell in cells]
    return pd.Series(values, dtype=reader.dtype)
