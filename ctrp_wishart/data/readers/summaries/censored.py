"""The cells of a summary, which may state a bound and a unit, as ">10 µM" does."""

import re

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ctrp_wishart.data.readers.cells import MISSING, numbers, texts
from ctrp_wishart.data.readers.dose_units import stated_unit
from ctrp_wishart.data.readers.table import Table

_CELL = re.compile(
    r"(?i)(?:(?P<bound>[<>≤≥]=?)|[=~≈])?\s*"
    r"(?P<number>[-+−–]?(?:[.,]?\d(?:[\d.,'’\s]*\d)?\.?(?:e[-+]?\d+)?|inf(?:inity)?|∞))"
    r"\s*(?:%|(?P<unit>[^\W\d_]{1,10}(?:/[^\W\d_]{1,2})?))?"
)
_MAY_BE_BOUND_OR_UNIT = "[<>≤≥=~≈∞mMLly]"
_CELLS_TO_GLANCE_AT = 60


def holds_numbers(column: pd.Series) -> bool:
    """Whether at least half of the filled cells are numbers. An empty column may be of numbers."""
    if is_bool_dtype(column):
        return False
    if is_numeric_dtype(column):
        return True
    cells = _first_filled(column)
    return 2 * sum(_parts(cell) is not None for cell in cells) >= len(cells)


def holds_names(column: pd.Series) -> bool:
    """Whether a column has text or whole numbers, as names and ids are, and no fractions."""
    cells = _first_filled(column)
    are_whole = all(re.fullmatch(r"\d+(\.0)?", cell) for cell in cells)
    return bool(cells) and (are_whole or not holds_numbers(column))


def summary_cells(table: Table, column: pd.Series) -> pd.DataFrame:
    """Each cell's ``response``, whether it ``is_bound``, and its ``unit`` (empty if none)."""
    if not is_numeric_dtype(column):
        column = column.astype(str)  # Plain numbers are parsed far faster from this type.
    if is_numeric_dtype(column) or not column.str.contains(_MAY_BE_BOUND_OR_UNIT).any():
        return pd.DataFrame({"response": numbers(table, column), "is_bound": False, "unit": ""})
    cells = texts(column).astype(object).fillna("")
    parts = {cell: _parts(cell) for cell in cells.unique()}
    readable = {cell: own for cell, own in parts.items() if own}
    plain = {cell: re.sub("(?i)infinity|∞", "inf", own["number"]) for cell, own in readable.items()}
    units = {cell: stated_unit(own["unit"]) for cell, own in readable.items() if own["unit"]}
    bounds = [cell for cell, own in readable.items() if own["bound"]]
    bare = cells.map(plain).fillna(cells).astype(str).rename(str(column.name))
    return pd.DataFrame(
        {
            "response": numbers(table, bare),
            "is_bound": np.asarray(cells.isin(bounds)),
            "unit": cells.map(units).astype(object).fillna(""),
        }
    )


def _parts(cell: str) -> re.Match[str] | None:
    match = _CELL.fullmatch(cell)
    # The cell line 5637 is a number, but 8505C is none.
    return None if match and match["unit"] and not stated_unit(match["unit"]) else match


def _first_filled(column: pd.Series) -> list[str]:
    filled = []
    for cell in column.dropna():
        text = str(cell).strip()
        if text.lower() not in MISSING:
            filled.append(text)
        if len(filled) == _CELLS_TO_GLANCE_AT:
            break
    return filled
