"""What a text file's first lines say: its delimiter, title, header and width."""

import re
from dataclasses import dataclass

from ctrp_wishart.data.readers.containers.encodings import TextFile, not_text
from ctrp_wishart.data.readers.containers.header import (
    HEAD_ROWS,
    filled,
    find_header,
    is_number,
    joined_header,
    regularity,
)
from ctrp_wishart.data.readers.containers.lines import open_lines, split, whole_row
from ctrp_wishart.errors import InputError

_DELIMITERS = ("\t", ";", "|", ",")
_LONGEST_LINE = 2**22
_EXCEL_DELIMITER = re.compile(r'"?sep=(.)"?[,;\t]*\n?', re.IGNORECASE)


@dataclass(frozen=True)
class Head:
    """How the rows of a text file are to be read."""

    delimiter: str
    title: str
    header: list[str]
    """A name for each cell of a row."""
    header_rows: list[list[str]]
    """The header's one or two rows as they were typed."""
    header_line: int
    lines_above_rows: int
    first_rows: list[list[str]]
    has_row_names: bool

    @property
    def fewest_cells(self) -> int:
        """A row may lack the cells of text at its end. If it lacks a number, any may be lost."""
        rows = [row[: len(self.header)] for row in self.first_rows]
        ends = [at + 1 for row in rows for at, cell in enumerate(row) if is_number(cell)]
        ends += [at + 1 for at, name in enumerate(self.header) if re.match(r"[-.]?\d", name)]
        return max(ends, default=len(self.header))


@dataclass(frozen=True)
class _Row:
    line: int
    last_line: int
    text: str
    cells: list[str]
    has_open_quote: bool


def read_head(file: TextFile) -> Head:
    """Split the first lines at the delimiter that gives the most regular rows."""
    lines = _first_lines(file)
    stated = _EXCEL_DELIMITER.fullmatch(lines[0]) if lines else None
    if stated:
        lines[0] = "\n"
    delimiter = stated[1] if stated else _find_delimiter(lines)
    rows = _rows(lines, delimiter)
    index = find_header(file.path.name, [row.cells for row in rows])
    typed = rows[index]
    if typed.has_open_quote:
        raise open_quote(file, typed.line)
    header = [" ".join(cell.strip().splitlines()) for cell in typed.cells]
    header_rows = [typed]
    joined = joined_header(header, rows[index + 1].cells)
    if joined:
        header = joined
        header_rows.append(rows[index + 1])

    below = [row for row in rows[index + len(header_rows) :] if not row.has_open_quote]
    below = [row for row in below if filled(row.cells) and row.cells != typed.cells]
    _, width = regularity([row.cells for row in below])
    usual_rows = [row for row in below if len(row.cells) == width]
    has_row_names = width == len(header) + 1 and _have_row_names(usual_rows, delimiter)
    if has_row_names:
        header = ["", *header]
    elif not any(filled(row.cells[len(header) :]) for row in usual_rows):
        header += [""] * (width - len(header))
    if width and not filled(header[width:]):
        header = header[:width]
    return Head(
        delimiter=delimiter,
        title=" ".join(cell for row in rows[:index] for cell in filled(row.cells)),
        header=header,
        header_rows=[row.cells for row in header_rows],
        header_line=typed.line,
        lines_above_rows=header_rows[-1].last_line,
        first_rows=[row.cells for row in below],
        has_row_names=has_row_names,
    )


def open_quote(file: TextFile, line: int) -> InputError:
    """The message for a quote that would swallow rows."""
    return InputError(
        f'{file.path.name}, line {line}: a quote (") opens here and is not closed in its row, '
        "so it would swallow the rows below. Close or remove it."
    )


def _first_lines(file: TextFile) -> list[str]:
    with open_lines(file) as text:
        lines = [text.readline(_LONGEST_LINE) for _ in range(HEAD_ROWS)]
    if any("\0" in line for line in lines):
        raise not_text(file.path.name)
    return [line.lstrip("\ufeff") for line in lines if line]


def _find_delimiter(lines: list[str]) -> str:
    scores = {
        mark: regularity([split(line, mark) for line in lines]) for mark in (*_DELIMITERS, " ")
    }
    best = max(_DELIMITERS, key=lambda mark: scores[mark])
    # Names hold spaces, so a space is the delimiter only where nothing else can be.
    n_regular, _ = scores[best]
    n_regular_by_space, _ = scores[" "]
    is_from_r = bool(lines) and re.fullmatch(r'("[^"]*" )+"[^"]*"\n', lines[0])
    return " " if is_from_r or n_regular_by_space > max(2, 4 * n_regular) else best


def _rows(lines: list[str], delimiter: str) -> list[_Row]:
    """A line with an open quote is a row of its own here: in a title it does no harm."""
    _, width = regularity([split(line, delimiter) for line in lines])
    rows = []
    start = 0
    while start < len(lines):
        whole = whole_row(lines[start], iter(lines[start + 1 :]), delimiter, width)
        text = whole or lines[start].replace('"', "")
        end = start + text.rstrip("\n").count("\n") + 1
        rows.append(_Row(start + 1, end, text, split(text, delimiter), whole is None))
        start = end
    return rows


def _have_row_names(rows: list[_Row], delimiter: str) -> bool:
    """Whether the cell that has no header is the first, as R's ``write.table`` has it."""
    names = [row.cells[0] for row in rows]
    if len(set(names)) < len(names) or not any(row.cells[-1].strip() for row in rows):
        return False
    are_marked = all(row.text.startswith('"') or row.cells[0].isdigit() for row in rows)
    # Among commas, the extra cell may come of a decimal comma.
    return are_marked or (delimiter != "," and all(row.cells[-1] for row in rows))
