"""The one place where a file becomes a table: unpacking, decoding, delimiter and header."""

import bz2
import codecs
import csv
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv
from pyarrow import parquet

from ctrp_wishart.common.files import checksum
from ctrp_wishart.errors import InputError

MAX_ROWS = 200_000_000
MAX_UNPACKED_BYTES = 16 * 2**30
_HEAD_BYTES = 2**22
_BLOCK_BYTES = 2**24
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {b"\xff\xfe\0\0": "utf-32", b"\xff\xfe": "utf-16", b"\xfe\xff": "utf-16"}
_DAMAGE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, pa.ArrowException)


@dataclass
class Table:
    """A header, and a way to load only the columns that are needed."""

    name: str
    header: list[str]
    load: Callable[[list[int]], list[pd.Series]]
    """Columns by position, indexed by their row in the file."""
    decimal: str | None = None
    """The decimal mark, if the user gave one."""
    has_decimal_commas: bool = False
    doubtful_point: str = ""
    """The place of a number such as 35.240, which beside decimal commas may mean 35240."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)

    def columns(self, names: list[str]) -> pd.DataFrame:
        counts, names = Counter(self.header), list(dict.fromkeys(names))
        if repeated := [name for name in names if counts[name] > 1]:
            raise self.error(f"two columns are named {repeated[0]!r}. Rename one.")
        positions = {name: position for position, name in enumerate(self.header)}
        try:
            loaded = self.load([positions[name] for name in names])
        except (*_DAMAGE, UnicodeError) as error:
            raise _unreadable(self.name, error) from error
        return pd.DataFrame(dict(zip(names, loaded, strict=True)), copy=False)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")


def open_table(source: Any, sheet: str | None = None, encoding: str | None = None) -> Table:
    if isinstance(source, pd.DataFrame):
        unnamed = source.index.names == [None] and pd.api.types.is_integer_dtype(source.index)
        return _from_frame("the table", source.reset_index(drop=unnamed, allow_duplicates=True))
    path = existing_file(source)
    try:
        table = _open_file(path, sheet, encoding)
    except (*_DAMAGE, UnicodeError, csv.Error) as error:
        raise _unreadable(path.name, error) from error
    table.checksums[path.name] = checksum(path)
    return table


def existing_file(source: Any) -> Path:
    if not Path(str(source)).is_file():
        raise InputError(f"{source} is not a file. Check the path.")
    return Path(source)


def unpacked(path: Path) -> Any:
    """The file's bytes as a stream, without its compression."""
    with path.open("rb") as file:
        magic = file.read(6)
    if magic.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(path)
        files = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(files) != 1:
            raise InputError(f"{path.name} holds {len(files)} files. Unpack it and name one.")
        return archive.open(files[0])
    return next((f for mark, f in _UNPACKERS.items() if magic.startswith(mark)), open)(path, "rb")


def check_size(name: str, n_bytes: int = 0, n_rows: int = 0) -> None:
    if n_bytes > MAX_UNPACKED_BYTES or n_rows > MAX_ROWS:
        raise InputError(
            f"{name} exceeds the limit of {MAX_ROWS:,} rows or "
            f"{MAX_UNPACKED_BYTES // 2**30} GiB unpacked. Split it."
        )


def _open_file(path: Path, sheet: str | None, encoding: str | None) -> Table:
    with path.open("rb") as file:
        magic = file.read(4)
    check_size(path.name, path.stat().st_size)
    if magic == b"PK\x03\x04":
        with zipfile.ZipFile(path) as archive:
            check_size(path.name, sum(entry.file_size for entry in archive.infolist()))
            if "xl/workbook.xml" in archive.namelist():
                return _from_excel(path, sheet)
    if magic == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path.name} is an old or locked Excel file. Save it as .xlsx or CSV.")
    return _from_parquet(path) if magic == b"PAR1" else _from_text(path, encoding)


def _from_frame(name: str, frame: pd.DataFrame, first_row: int = 1) -> Table:
    frame = frame.set_axis(range(first_row, first_row + len(frame)))
    header = ["" if pd.isna(column) else str(column).strip() for column in frame.columns]
    return Table(name, header, lambda positions: [frame.iloc[:, each] for each in positions])


def _from_parquet(path: Path) -> Table:
    schema = parquet.read_schema(path)
    check_size(path.name, n_rows=parquet.read_metadata(path).num_rows)

    def load(positions: list[int]) -> list[pd.Series]:
        names = [schema.names[position] for position in positions]
        return _to_series(parquet.read_table(path, columns=names, read_dictionary=names), 1)

    return Table(path.name, [name.strip() for name in schema.names], load)


def _from_excel(path: Path, sheet: str | None) -> Table:
    with path.open("rb") as file:
        sheets = pd.read_excel(file, None, header=None, dtype=object, na_filter=False)
    if sheet is not None and sheet not in sheets:
        raise InputError(f"{path.name} has no sheet {sheet!r}. Choose from {', '.join(sheets)}.")
    sheet = sheet or max(sheets, key=lambda name: sheets[name].size)
    cells = sheets[sheet].astype(str)
    row = _header_row(path.name, cells.head(60).to_numpy().tolist())
    table = _from_frame(path.name, cells[row + 1 :].set_axis(cells.iloc[row], axis=1), row + 2)
    table.notes.append(f"{path.name}: Excel, sheet {sheet!r} of {len(sheets)} (--sheet chooses).")
    return table


def _from_text(path: Path, encoding: str | None) -> Table:
    given, encoding = encoding, _encoding(path, encoding)
    with io.TextIOWrapper(unpacked(path), encoding, newline="") as file:
        lines = [line.lstrip("\ufeff") for _ in range(60) if (line := file.readline(_HEAD_BYTES))]
    if any("\0" in line for line in lines):
        raise InputError(f"{path.name} is not a text table. Save it as CSV, Excel or Parquet.")
    parsed = {mark: [_fields(line, mark) for line in lines] for mark in "\t;|,"}
    delimiter = max(parsed, key=lambda mark: _regularity(parsed[mark]))
    row = _header_row(path.name, parsed[delimiter])
    header = [cell.strip() for cell in parsed[delimiter][row]]

    def load(positions: list[int]) -> list[pd.Series]:
        names, ragged = [str(position) for position in positions], []

        def pass_over(line: Any) -> str:
            if line.text.strip(f" \t{delimiter}") and not line.text.startswith("#"):
                ragged.append(line)
                return "error"
            return "skip"

        every_name = [str(position) for position in range(len(header))]
        text = dict.fromkeys(names, pa.dictionary(pa.int32(), pa.string()))
        options = (
            arrow_csv.ReadOptions(
                use_threads=False,
                block_size=_BLOCK_BYTES,
                skip_rows=row + 1,
                column_names=every_name,
                encoding=encoding,
            ),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=pass_over,
            ),
            arrow_csv.ConvertOptions(column_types=text, include_columns=names),
        )
        try:
            with unpacked(path) as file:
                cells = arrow_csv.read_csv(file, *options)
        except pa.ArrowInvalid as error:
            if not ragged:
                raise
            raise InputError(
                f"{path.name}, line {ragged[0].number}: {ragged[0].actual_columns} cells under a "
                f"header of {len(header)}. Mend or remove it: {ragged[0].text[:60]!r}"
            ) from error
        return _to_series(cells, row + 2)

    note = f"{path.name}: {encoding} text split at {delimiter!r}, header in line {row + 1}."
    table = Table(path.name, header, load, notes=[note])
    if encoding == "cp1252" and not given:
        table.warnings.append(
            f"{path.name} is not UTF-8 and was read as Windows-1252. "
            "If names look wrong, save it as UTF-8."
        )
    return table


def _encoding(path: Path, given: str | None) -> str:
    """Also counts the unpacked size, so that too large a file is refused before it is parsed."""
    decoder, is_utf8, n_bytes, n_rows = codecs.getincrementaldecoder("utf-8")(), True, 0, 0
    with unpacked(path) as file:
        head = block = file.read(_BLOCK_BYTES)
        while block:
            n_bytes, n_rows = n_bytes + len(block), n_rows + block.count(b"\n")
            check_size(path.name, n_bytes, n_rows)
            try:
                decoder.decode(block if is_utf8 else b"")
            except UnicodeDecodeError:
                is_utf8 = False
            block = file.read(_BLOCK_BYTES)
    if given:
        try:
            return codecs.lookup(given).name
        except LookupError:
            raise InputError(f"--encoding {given!r} is unknown. Try utf-8 or cp1252.") from None
    if marked := [name for mark, name in _MARKS.items() if head.startswith(mark)]:
        return marked[0]
    if b"\0" in head[:2]:
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8" if is_utf8 and not decoder.getstate()[0] else "cp1252"


def _fields(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.rstrip("\r\n")], delimiter=delimiter), [])


def _regularity(rows: list[list[str]]) -> tuple[int, int]:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def _header_row(name: str, rows: list[list[Any]]) -> int:
    """The first row that is about as full as the fullest: titles above it are sparse."""
    filled = [sum(bool(re.search(r"\S", str(cell))) for cell in row) for row in rows]
    width = _regularity(rows)[1]
    for index, row in enumerate(rows[:-1]):
        full = filled[index] >= max(2, 0.7 * max(filled))
        if full and len(row) >= width and not str(row[0]).startswith("# "):
            return index
    raise InputError(f"{name} has no header of several columns with rows below. Check the file.")


def _to_series(cells: pa.Table, first_row: int) -> list[pd.Series]:
    index = pd.RangeIndex(first_row, first_row + len(cells))
    return [column.to_pandas().set_axis(index) for column in cells.columns]


def _unreadable(name: str, error: Exception) -> InputError:
    remedy = "Name its --encoding" if isinstance(error, UnicodeError) else "Export it again"
    return InputError(f"{name} cannot be read ({str(error)[:100]}). {remedy}.")
