"""From a column's cells to names and numbers. Each distinct cell is looked at once."""

import re
import unicodedata

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ctrp_wishart.data.readers.tables import Table

MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "nd", "n.d.", "#div/0!")
_GROUPED = r"-?[1-9]\d{{0,2}}{}\d{{3}}"


def key(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold().replace("μ", "u"))


def texts(column: pd.Series) -> pd.Series:
    """Categorical text as typed but for outer spaces; only an empty cell is missing."""
    codes, distinct = pd.factorize(column)
    whole = [int(v) if isinstance(v, float) and v.is_integer() else v for v in distinct]
    names = [unicodedata.normalize("NFC", str(value)).strip() or None for value in whole]
    return pd.Series(pd.Categorical(names).take(codes, allow_fill=True), column.index)


def numbers(table: Table, column: pd.Series) -> pd.Series:
    """Floats, NaN for the usual marks of a missing value. Anything else is an error."""
    if is_numeric_dtype(column):
        return column.astype(float)
    codes, distinct = pd.factorize(column)
    cells = pd.Series(distinct).astype(str).str.strip().str.replace("−", "-")

    def place(bad: pd.Series) -> str:
        row = column.index[np.argmax(codes == bad.idxmax())]
        return f"row {row}, column {column.name!r}: {cells[bad.idxmax()][:40]!r}"

    def refuse(bad: pd.Series, cause: str) -> None:
        if bad.any():
            raise table.error(f"{place(bad)} {cause}")

    commas, points = (cells[cells.str.contains(mark, regex=False)] for mark in ",.")
    if table.decimal == ".":
        cells = cells.str.replace(r",(\d{3})\b", r"\1", regex=True)
    elif table.decimal == ",":
        cells = cells.str.replace(r"\.(\d{3})\b", r"\1", regex=True).str.replace(",", ".")
    elif len(commas):
        grouped = commas.str.fullmatch(_GROUPED.format(","))
        if grouped.all() or cells.str.contains(r"\d\.\d").any():
            refuse(commas.notna(), "may have a decimal comma or not. Say which with --decimal.")
        cells = cells.str.replace(",", ".")
    elif len(points) and points.str.fullmatch(_GROUPED.format(r"\.")).all():
        table.doubtful_point = place(points.notna())
    is_number = cells.str.fullmatch(r"(?i)[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)\s?%?")
    others = cells[~is_number]
    refuse(~others.str.lower().isin(MISSING), "is not a number. Correct it or empty the cell.")
    table.has_decimal_commas |= table.decimal is None and not commas.empty
    if table.has_decimal_commas and table.doubtful_point:
        raise table.error(
            f"{table.doubtful_point} may be in thousands, as other columns have decimal commas. "
            "Say which is the decimal mark with --decimal."
        )
    values = cells.where(is_number).str.rstrip(" %").astype(float).to_numpy()
    return pd.Series(np.append(values, np.nan)[codes], column.index, name=column.name)


def find_column(table: Table, given: str, option: str) -> str:
    matches = [name for name in table.header if name == given]
    matches = matches or [name for name in table.header if key(name) == key(given)]
    if not matches:
        raise table.error(f"{option}: there is no column {given!r} among {table.header[:20]}.")
    return matches[0]
