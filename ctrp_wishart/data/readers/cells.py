"""From a column's cells to names and numbers. Each distinct cell is looked at once."""

import re
import unicodedata

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ctrp_wishart.data.readers.tables import Table

MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "nd", "n.d.", "#div/0!")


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

    def refuse(bad: pd.Series, cause: str) -> None:
        if bad.any():
            row = column.index[np.argmax(codes == bad.idxmax())]
            place = f"row {row}, column {column.name!r}"
            raise table.error(f"{place}: {cells[bad.idxmax()][:40]!r} {cause}")

    commas = cells[cells.str.contains(",", regex=False)]
    if table.decimal == ".":
        cells = cells.str.replace(r",(\d{3})\b", r"\1", regex=True)
    elif table.decimal == ",":
        cells = cells.str.replace(r"\.(\d{3})\b", r"\1", regex=True).str.replace(",", ".")
    elif len(commas):
        grouped = commas.str.fullmatch(r"-?[1-9]\d{0,2},\d{3}")
        if grouped.all() or cells.str.contains(r"\d\.\d").any():
            refuse(commas.notna(), "may have a decimal comma or not. Say which with --decimal.")
        cells = cells.str.replace(",", ".")
    is_number = cells.str.fullmatch(r"(?i)[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)\s?%?")
    others = cells[~is_number]
    refuse(~others.str.lower().isin(MISSING), "is not a number. Correct it or empty the cell.")
    values = cells.where(is_number).str.rstrip(" %").astype(float).to_numpy()
    return pd.Series(np.append(values, np.nan)[codes], column.index, name=column.name)


def find_column(table: Table, given: str, option: str) -> str:
    matches = [name for name in table.header if name == given]
    matches = matches or [name for name in table.header if key(name) == key(given)]
    if not matches:
        raise table.error(f"{option}: there is no column {given!r} among {table.header[:20]}.")
    return matches[0]
