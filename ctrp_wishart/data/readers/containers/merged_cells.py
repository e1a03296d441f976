"""Merged cells, and the headers of two rows that they make."""

import re
from collections import Counter
from dataclasses import dataclass

from ctrp_wishart.data.readers.containers.choosing import is_a_dose
from ctrp_wishart.data.readers.containers.header import HEAD_ROWS, find_header
from ctrp_wishart.data.readers.containers.sheet_marks import Merge

_REPLICATE = re.compile(r"(?i)(rep(licate|eat)?|r|well|run|y)[\s_.#]*\d+|rep\w*[\s_.]+[a-h]|[a-h]")


@dataclass(frozen=True)
class Heading:
    """What stands above a sheet's data."""

    header: list[str]
    title: str
    first_row: int
    """The header's first row, counted from 0."""
    body_row: int
    """The first row below the header."""


def fill_merges(rows: list[list[str]], merges: list[Merge]) -> list[list[str]]:
    """The rows with each merged cell's text in all the cells that it covers."""
    filled = [list(row) for row in rows]
    for (top, left), (bottom, right) in merges:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        is_alone = sum(map(bool, rows[top])) == 1
        if right > left and is_alone and _starts_at_the_margin(rows, left):
            continue  # A title or a footnote, which would otherwise pass for a full row.
        for row in filled[top : bottom + 1]:
            for column in range(left, min(right + 1, len(row))):
                row[column] = rows[top][left]
    return filled


def find_heading(name: str, rows: list[list[str]], merges: list[Merge]) -> Heading:
    """The header and title of rows whose merges are filled. ``name`` is for a message."""
    found = find_header(name, rows[:HEAD_ROWS])
    for upper in (found, found - 1):
        spanned = _spanned_columns(merges, upper)
        if spanned and _are_one_header(rows[upper], rows[upper + 1], spanned):
            header, unused = _joined(rows[upper], rows[upper + 1])
            return Heading(header, _title([*rows[:upper], unused]), upper, upper + 2)
    return Heading(rows[found], _title(rows[:found]), found, found + 1)


def _starts_at_the_margin(rows: list[list[str]], column: int) -> bool:
    return not any(any(row[:column]) for row in rows[:HEAD_ROWS])


def _spanned_columns(merges: list[Merge], row: int) -> set[int]:
    spanned: set[int] = set()
    for (top, left), (bottom, right) in merges:
        if top == bottom == row and right > left:
            spanned.update(range(left, right + 1))
    return spanned


def _are_one_header(upper: list[str], lower: list[str], spanned: set[int]) -> bool:
    """Beside the merged cells, a header's two rows never name one column differently."""
    beside = [
        {upper[column], lower[column]} - {""}
        for column in range(len(upper))
        if column not in spanned
    ]
    return any(beside) and all(len(names) <= 1 for names in beside)


def _joined(upper: list[str], lower: list[str]) -> tuple[list[str], list[str]]:
    """One name per column, and the upper names that no column needs."""
    pairs = list(zip(upper, lower, strict=True))
    groups_per_name = Counter(below for _, below in set(pairs))
    header = []
    unused = []
    for above, below in pairs:
        if not above or not below or above == below:
            header.append(above or below)
        elif groups_per_name[below] > 1 or is_a_dose(above) or _REPLICATE.fullmatch(below):
            header.append(f"{above} {below}")
        else:
            header.append(below)
            unused.append(above)
    return header, unused


def _title(rows: list[list[str]]) -> str:
    lines = [" ".join(dict.fromkeys(filter(None, row))) for row in rows]
    return "\n".join(filter(None, lines))
