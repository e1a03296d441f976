"""From the lines of a text file to its rows, of which a quoted cell may span several."""

import csv
import io
from collections.abc import Iterator
from itertools import islice

from ctrp_wishart.data.readers.containers.encodings import TextFile
from ctrp_wishart.data.readers.containers.header import has_number
from ctrp_wishart.data.readers.containers.packing import unpacked

_MOST_LINES_IN_A_ROW = 200


def open_lines(file: TextFile) -> io.TextIOWrapper:
    """The file's lines, each of which ends in a line feed whatever the file has."""
    return io.TextIOWrapper(unpacked(file.path), file.encoding)


def split(text: str, delimiter: str) -> list[str]:
    """A row's cells."""
    return _cells(text.lstrip("\ufeff").rstrip("\n"), delimiter)


def whole_row(line: str, following: Iterator[str], delimiter: str, width: int) -> str | None:
    """The row that starts with this line, with as many following lines as its quotes span.

    None if a quote is left open, or if it spans lines that are rows of ``width`` on their own.
    """
    if not _ends_in_quote(line, delimiter):
        return line
    lines = [line]
    for next_line in islice(following, _MOST_LINES_IN_A_ROW):
        lines.append(next_line)
        if '"' in next_line and not _ends_in_quote("".join(lines), delimiter):
            return "".join(lines) if _is_one_row(lines, delimiter, width) else None
    return None


def _cells(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = text.strip(" ")
    # Split at a wrong delimiter, a header of thousands of columns is one long cell.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    return next(csv.reader([text], delimiter=delimiter, skipinitialspace=delimiter == " "), [])


def _ends_in_quote(text: str, delimiter: str) -> bool:
    """Only inside a quote does the line's end become part of a cell."""
    if '"' not in text:
        return False
    return _cells(text.lstrip("\ufeff").rstrip("\n") + "\n", delimiter)[-1].endswith("\n")


def _is_one_row(lines: list[str], delimiter: str, width: int) -> bool:
    try:
        next(csv.reader(lines, delimiter=delimiter, strict=True))
    except csv.Error:
        return False  # Text follows the closing quote, which was meant to open another cell.
    apart = [line.replace('"', "").split(delimiter) for line in lines]
    if has_number(apart[0]):
        return sum(len(cells) >= width and has_number(cells) for cells in apart) < 2
    return sum(len(cells) >= width for cells in apart) < 2
