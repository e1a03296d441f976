"""Delimited text: CSV and its relatives."""

import io
import re
from pathlib import Path
from typing import IO

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from ctrp_wishart.data.readers.containers.encodings import (
    BLOCK_BYTES,
    FALLBACK_ENCODING,
    TextFile,
    scan_text,
)
from ctrp_wishart.data.readers.containers.packing import unpacked
from ctrp_wishart.data.readers.containers.text_head import Head, read_head
from ctrp_wishart.data.readers.containers.untidy_rows import TidyRows, tidy_rows
from ctrp_wishart.data.readers.table import Table

_LONG_NUMBER = re.compile(r"-?0?\.?\d(\.?\d){5,}([eE][-+]?\d+)?")
_MOSTLY = 0.7
_LONGEST_TITLE = 200


def from_text(path: Path, given_encoding: str | None) -> Table:
    """A text file as a table whose rows are indexed by their line."""
    file = scan_text(path, given_encoding)
    head = read_head(file)
    body = _Body(file, head)
    table = Table(path.name, head.header, body.load, title=head.title)
    body.report_to(table)
    table.notes.append(
        f"{path.name}: {file.encoding} text split at {head.delimiter!r}, "
        f"header in line {head.header_line}."
    )
    if head.title:
        table.notes.append(f"{path.name}: above the header stands {head.title[:_LONGEST_TITLE]!r}.")
    if len(head.header_rows) > 1:
        table.notes.append(f"{path.name}: line {head.lines_above_rows} is part of the header.")
    if head.has_row_names:
        table.notes.append(f"{path.name}: the first column has no header, as R's row names have.")
    if file.encoding == FALLBACK_ENCODING and not given_encoding:
        table.warnings.append(
            f"{path.name} is not UTF-8 and was read as Windows-1252. "
            "If names look wrong, save it as UTF-8."
        )
    return table


class _Body:
    """The rows below the header. Arrow reads them at once, unless some line is no plain row."""

    def __init__(self, file: TextFile, head: Head) -> None:
        self._file = file
        self._head = head
        self._tidied: TidyRows | None = None
        self._columns: dict[int, pd.Series] = {}
        self._set_aside: dict[str, int] = {}
        self._notes: list[str] = []

    def report_to(self, table: Table) -> None:
        """Have the rows that are left out counted and noted in this table."""
        self._set_aside = table.set_aside
        self._notes = table.notes

    def load(self, positions: list[int]) -> list[pd.Series]:
        """Columns as text. Each is read from the file only once."""
        missing = [at for at in dict.fromkeys(positions) if at not in self._columns]
        if missing and self._columns:
            self._columns.update(self._read(missing))
        elif missing:
            self._columns = self._read_first(missing)
        return [self._columns[position] for position in positions]

    def _read_first(self, positions: list[int]) -> dict[int, pd.Series]:
        try:
            # The first two columns show comments, repeated headers and footers.
            columns = self._read(sorted({0, 1, *positions}))
            if self._are_plain(columns):
                return columns
        except pa.ArrowInvalid:
            pass  # Going row by row either mends the fault or names its line.
        self._tidied = tidy_rows(self._file, self._head)
        self._set_aside.update(self._tidied.set_aside)
        self._notes.extend(self._tidied.notes)
        return self._read(positions)

    def _are_plain(self, columns: dict[int, pd.Series]) -> bool:
        first, second = columns[0], columns[1]
        n_lines = self._file.n_lines - self._head.lines_above_rows
        # A quote that spans lines leaves fewer rows than lines.
        if self._file.has_quotes and (len(first) != n_lines or self._file.may_end_in_quote):
            return False
        if first.empty or second.iloc[-1] == "":
            return False
        names = {cell.strip() for row in self._head.header_rows for cell in row} - {""}
        cells = _distinct(first).str.lstrip("\ufeff ")
        if cells.str.startswith("#").any():
            return False
        return not (cells.isin(names).any() or _distinct(second).isin(names).any())

    def _read(self, positions: list[int]) -> dict[int, pd.Series]:
        if self._tidied:
            cells = self._parse(io.BytesIO(self._tidied.content), "utf-8", 0, positions)
            index = self._tidied.line_numbers
        else:
            n_above = self._head.lines_above_rows
            with unpacked(self._file.path) as stream:
                cells = self._parse(stream, self._file.encoding, n_above, positions)
            index = pd.RangeIndex(n_above + 1, n_above + 1 + len(cells))
        return {at: cells[str(at)].to_pandas().set_axis(index) for at in positions}

    def _parse(
        self, stream: IO[bytes], encoding: str, lines_above: int, positions: list[int]
    ) -> pa.Table:
        reading = arrow_csv.ReadOptions(
            use_threads=False,  # Threads would go on reading the stream after an error.
            block_size=BLOCK_BYTES,
            skip_rows=lines_above,
            column_names=[str(position) for position in range(len(self._head.header))],
            encoding=encoding,
        )
        parsing = arrow_csv.ParseOptions(
            delimiter=self._head.delimiter,
            quote_char='"' if self._file.has_quotes or self._tidied else False,
            newlines_in_values=self._file.has_quotes,
            ignore_empty_lines=False,
        )
        types = {str(position): self._type(position) for position in positions}
        converting = arrow_csv.ConvertOptions(
            column_types=types, include_columns=list(types), check_utf8=not self._file.is_utf8
        )
        return arrow_csv.read_csv(stream, reading, parsing, converting)

    def _type(self, position: int) -> pa.DataType:
        """Categories, so that each distinct cell is parsed once, unless few cells repeat."""
        cells = [row[position] for row in self._head.first_rows if position < len(row)]
        long_numbers = {cell for cell in cells if _LONG_NUMBER.fullmatch(cell)}
        is_row_name = position == 0 and not self._head.header[0]
        if is_row_name or len(long_numbers) > _MOSTLY * len(cells):
            return pa.large_string()
        return pa.dictionary(pa.int32(), pa.string())


def _distinct(column: pd.Series) -> pd.Series:
    """The column's cells, without repeats where that costs nothing."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return pd.Series(column.cat.categories, dtype=str)
    return column
