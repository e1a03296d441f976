"""Finding the header among a table's first rows, and joining a second row to it."""

import re
from collections import Counter

from ctrp_wishart.data.readers.containers.plate_grid import refuse_plate_grid
from ctrp_wishart.errors import InputError

HEAD_ROWS = 60
"""How many rows are searched."""
_NEARLY_FULL = 0.7
_NUMBER = re.compile(r"\s*[-+−]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?\s*%?\s*")
# Only to tell a header from the rows around it. The layouts choose the columns.
_USUAL_HEADER = re.compile(
    r"(drug|compound|cpd|treatment|agent|inhibitor|sample|cell[ _.]?line|cell|line|patient)"
    r"([ _.]?(name|id))?|(dose|conc|concentration|viability|response|inhibition)([ _.(\[].*)?",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"units?:?|-?(log\s?(10|2)?|ln)?\W*([munpµμ]?(m|mol/l|molar)|[munpµμ]?g/[muµμ]?l)\)?"
    r"|(%|percent|fraction).*|h|hrs?|hours?|min|days?|r[lf]u|od\s?\d*|a\.?u\.?|counts?|text|name",
    re.IGNORECASE,
)
_REPLICATE = re.compile(r"(rep(licate|eat)?|r|well|run|y|n)?[ _.#]*(\d{1,2}|[a-h])", re.IGNORECASE)


def is_number(cell: str) -> bool:
    """Whether a cell looks like a number, with either decimal mark."""
    return _NUMBER.fullmatch(cell) is not None


def has_number(row: list[str]) -> bool:
    """Whether any cell looks like a number."""
    return any(is_number(cell) for cell in row)


def filled(row: list[str]) -> list[str]:
    """The cells that are not empty, without their outer spaces."""
    return [cell.strip() for cell in row if cell.strip()]


def regularity(rows: list[list[str]]) -> tuple[int, int]:
    """How many rows have the commonest width of several cells, and that width."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(((count, width) for width, count in widths.items()), default=(0, 0))


def find_header(name: str, rows: list[list[str]]) -> int:
    """The index of the header: the first full row, unless another is more like a header."""
    rows = [[str(cell) for cell in row] for row in rows]
    refuse_plate_grid(name, rows)
    _, usual_width = regularity(rows)
    # R leaves out the header of its row names.
    possible = [
        index
        for index, row in enumerate(rows[:-1])
        if _has_several_cells(row) and len(row) >= usual_width - 1 and not row[0].startswith("# ")
    ]
    fullest = max((len(filled(row)) for row in rows if len(row) <= usual_width + 1), default=0)
    full = [
        index
        for index in possible
        if _is_full(rows[index], fullest) and len(rows[index]) >= usual_width
    ]
    if not possible:
        raise InputError(
            f"{name} has no header of several columns with rows below. Check the file."
        )
    first_full = (full or possible)[0]

    rivals = [index for index in possible if index <= first_full or not has_number(rows[index])]
    best_named = max(rivals, key=lambda index: (_n_usual_names(rows[index]), -index))
    is_better = _n_usual_names(rows[best_named]) > max(1, _n_usual_names(rows[first_full]))
    if is_better and not any(has_number(row) for row in rows[first_full:best_named]):
        return best_named
    above = [index for index in possible if index < first_full]
    if above and _is_data(rows[first_full], rows[first_full + 1 :]):
        without_numbers = [index for index in above if not has_number(rows[index])]
        return (without_numbers or above[:1])[-1]
    return first_full


def joined_header(header: list[str], below: list[str]) -> list[str] | None:
    """The header with the units or replicates of the row below, or None if that row is data."""
    marks = [cell.strip() for cell in below] + [""] * (len(header) - len(below))
    if not filled(marks) or filled(marks[len(header) :]):
        return None
    marks = marks[: len(header)]
    units = [re.sub(r"^-$|^[(\[](.*)[)\]]$", r"\1", mark) for mark in marks]
    if filled(units) and all(_UNIT.fullmatch(unit) for unit in filled(units)):
        return [_with_unit(name, unit) for name, unit in zip(header, units, strict=True)]
    repeats = Counter(filled(marks)).values()
    come_in_rounds = not marks[0] and min(repeats) > 1 and len(repeats) > 1
    if come_in_rounds and all(_REPLICATE.fullmatch(mark) for mark in filled(marks)):
        return _with_replicates(header, marks)
    return None


def _has_several_cells(row: list[str]) -> bool:
    """Above row names and one column of values, the first of two headers may be empty."""
    return len(filled(row)) > 1 or (len(row) == 2 and bool(row[1].strip()))


def _is_full(row: list[str], fullest: int) -> bool:
    """The header of the row names may be empty."""
    n_filled = len(filled(row))
    return n_filled >= _NEARLY_FULL * fullest or len(filled(row[1:])) == len(row) - 1 == fullest - 1


def _with_unit(name: str, unit: str) -> str:
    if not unit or re.fullmatch(r"(?i)units?:?|text|name", unit):
        return name
    return f"{name} ({unit})"


def _with_replicates(header: list[str], marks: list[str]) -> list[str]:
    """A dose may stand only above the first of its replicates."""
    joined = []
    seen: Counter[str] = Counter()
    current = ""
    for name, mark in zip(header, marks, strict=True):
        current = name or current
        seen[current] += 1
        joined.append(f"{current} rep {seen[current]}" if mark else name)
    return joined


def _n_usual_names(row: list[str]) -> int:
    return sum(_USUAL_HEADER.fullmatch(cell) is not None for cell in filled(row))


def _is_data(row: list[str], rows_below: list[list[str]]) -> bool:
    """Whether a row has numbers, and a name that comes again in its column."""
    names = {(at, cell) for at, cell in enumerate(row) if cell.strip() and not is_number(cell)}
    others = [other for other in rows_below if other != row]
    comes_again = any(names.intersection(enumerate(other)) for other in others)
    return has_number(row) and comes_again and not _n_usual_names(row)
