"""Telling a plate's grid of wells from a table."""

import re
from string import ascii_uppercase

from ctrp_wishart.errors import InputError

_FEWEST_COLUMNS = 6
_FEWEST_ROWS = 4
# Plates of 24, 48, 96, 384 and 1,536 wells, and some without the wells of their rim.
_COLUMN_RANGES = ((1, 6), (1, 8), (1, 12), (1, 24), (1, 48), (2, 11), (2, 23), (3, 22))


def refuse_plate_grid(name: str, rows: list[list[str]]) -> None:
    """Raise if a row of column numbers stands above rows that are lettered as a plate's are."""
    for index, row in enumerate(rows):
        start = _first_well_column(row)
        if start is not None and _are_lettered(rows[index + 1 :], start):
            raise InputError(
                f"{name} is a plate layout (a grid of wells, from row {index + 1}), which needs "
                "its plate map to say what each well holds. Join the two into a long table, "
                "with one row per well and the columns plate, drug, sample, dose and response."
            )


def _first_well_column(row: list[str]) -> int | None:
    """Where the numbers of a plate's columns begin in this row, if it has them."""
    numbered = {
        position: int(float(cell))
        for position, cell in enumerate(row)
        if re.fullmatch(r"\s*[0-9]{1,2}(\.0)?\s*", str(cell))
    }
    if len(numbered) < _FEWEST_COLUMNS:
        return None
    numbers = list(numbered.values())
    for first, last in _COLUMN_RANGES:
        if set(numbers) == set(range(first, last + 1)) and numbers[0] == first:
            return min(numbered)
    return None


def _are_lettered(rows: list[list[str]], start: int) -> bool:
    """Whether letters in order, and no names, stand to the left of the wells."""
    letters = ""
    for row in rows:
        # The header may lack its corner cell, so that the letters stand below the first number.
        labels = [str(cell).strip().upper() for cell in row[: max(start, 1)]]
        names = [label for label in labels if re.search(r"[^\W\d]", label)]
        if len(names) > 1 or any(len(label) > 1 for label in names):
            return False
        letters += "".join(names)
        if len(letters) == _FEWEST_ROWS:
            return ascii_uppercase.find(letters) in (0, 1, 2)
    return False
