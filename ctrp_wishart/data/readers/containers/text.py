"""Delimited text: CSV and its relatives."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ctrp_wishart.data.readers.containers.encodings import (
    BLOCK_BYTES,
    FALLBACK_ENCODING,
    find_encoding,
)
from ctrp_wishart.data.readers.containers.frames import arrow_columns
from ctrp_wishart.data.readers.containers.header import HEAD_ROWS, find_header, regularity
from ctrp_wishart.data.readers.containers.packing import unpacked
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError

_DELIMITERS = ("\t", ";", "|", ",")
_LONGEST_LINE = 2**22


def from_text(path: Path, given_encoding: str | None) -> Table:
    """A text file as a table, split at the delimiter that gives the most regular rows."""
    encoding = find_encoding(path, given_encoding)
    lines = _first_lines(path, encoding)
    rows_by_delimiter = {mark: [_split(line, mark) for line in lines] for mark in _DELIMITERS}
    delimiter = max(_DELIMITERS, key=lambda mark: regularity(rows_by_delimiter[mark]))
    rows = rows_by_delimiter[delimiter]
    header_row = find_header(path.name, rows)
    header = [cell.strip() for cell in rows[header_row]]

    body = _Body(path, encoding, delimiter, lines_above=header_row + 1, width=len(header))
    table = Table(path.name, header, body.load)
    table.notes.append(
        f"{path.name}: {encoding} text split at {delimiter!r}, header in line {header_row + 1}."
    )
    if encoding == FALLBACK_ENCODING and not given_encoding:
        table.warnings.append(
            f"{path.name} is not UTF-8 and was read as Windows-1252. "
            "If names look wrong, save it as UTF-8."
        )
    return table


def _first_lines(path: Path, encoding: str) -> list[str]:
    with io.TextIOWrapper(unpacked(path), encoding, newline="") as file:
        lines = [file.readline(_LONGEST_LINE) for _ in range(HEAD_ROWS)]
    if any("\0" in line for line in lines):
        raise InputError(f"{path.name} is not a text table. Save it as CSV, Excel or Parquet.")
    return [line.lstrip("\ufeff") for line in lines if line]


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter), [])


@dataclass(frozen=True)
class _Body:
    """The rows below the header."""

    path: Path
    encoding: str
    delimiter: str
    lines_above: int
    width: int

    def load(self, positions: list[int]) -> list[pd.Series]:
        """Columns as categorical text, so that each distinct cell is parsed only once."""
        ragged_rows: list[arrow_csv.InvalidRow] = []

        def on_ragged_row(row: arrow_csv.InvalidRow) -> str:
            is_empty = not row.text.strip(f" \t{self.delimiter}")
            if is_empty or row.text.startswith("#"):
                return "skip"
            ragged_rows.append(row)
            return "error"

        names = [str(position) for position in positions]
        reading = arrow_csv.ReadOptions(
            use_threads=False,  # Threads would lose the number of a ragged row.
            block_size=BLOCK_BYTES,
            skip_rows=self.lines_above,
            column_names=[str(position) for position in range(self.width)],
            encoding=self.encoding,
        )
        parsing = arrow_csv.ParseOptions(
            delimiter=self.delimiter,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=on_ragged_row,
        )
        as_text = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
        converting = arrow_csv.ConvertOptions(column_types=as_text, include_columns=names)
        try:
            with unpacked(self.path) as file:
                cells = arrow_csv.read_csv(file, reading, parsing, converting)
        except pa.ArrowInvalid as error:
            if not ragged_rows:
                raise
            row = ragged_rows[0]
            raise InputError(
                f"{self.path.name}, line {row.number}: {row.actual_columns} cells under a "
                f"header of {self.width}. Mend or remove it: {row.text[:60]!r}"
            ) from error
        return arrow_columns(cells, first_row=self.lines_above + 1)
