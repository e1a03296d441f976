"""CSV files that a spreadsheet opens safely and that read back unchanged."""

import csv
import re
from pathlib import Path
from typing import Any, TextIO

import pandas as pd
from pandas.api import types

# A spreadsheet would run these as formulas. A leading apostrophe makes them text.
_NEEDS_APOSTROPHE = re.compile(r"\s*[=+\-@]|['\t\r]")


def write_table(table: pd.DataFrame, file: TextIO) -> list[str]:
    """Write to a file opened with ``newline=""``, and return the column kinds for reading it."""
    # The csv module quotes only the line ends of its own dialect, so they must include both.
    writer = csv.writer(file, lineterminator="\r\n")
    writer.writerow(map(_cell, table.columns))
    writer.writerows(map(_cell, row) for row in table.itertuples(index=False))
    return [_kind(column) for _, column in table.items()]


def read_table(path: Path, kinds: list[str]) -> pd.DataFrame:
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    columns = {
        name.removeprefix("'"): _parse([row[position] for row in rows], kind)
        for position, (name, kind) in enumerate(zip(header, kinds, strict=True))
    }
    return pd.DataFrame(columns)


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return f"'{value}" if _NEEDS_APOSTROPHE.match(value) else value
    return "" if pd.isna(value) else str(value)


def _kind(column: pd.Series) -> str:
    gaps = "?" if column.isna().any() else ""
    if types.is_bool_dtype(column):
        return f"bool{gaps}"
    if types.is_integer_dtype(column):
        return f"int{gaps}"
    return "float" if types.is_float_dtype(column) else f"text{gaps}"


def _parse(cells: list[str], kind: str) -> pd.Series:
    readers: dict[str, tuple[Any, Any]] = {
        "bool": ("True".__eq__, bool),
        "bool?": ("True".__eq__, "boolean"),
        "int": (int, "int64"),
        "int?": (int, "Int64"),
        "float": (float, float),
        "text": (_text, str),
        "text?": (_text, None),
    }
    parse, dtype = readers[kind]
    values = [parse(cell) if cell or kind == "text" else None for cell in cells]
    return pd.Series(values, dtype=dtype)


def _text(cell: str) -> str:
    return cell.removeprefix("'")
