"""From a column's cells to names and numbers. Each distinct cell is looked at once."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pandas.api.types import is_numeric_dtype

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "nd", "n.d.", "#div/0!")
# What plate readers and spreadsheets write where they have no number to give.
_OVERFLOW = (
    r"(?i)ovr?flw?|ovf|(over|under)[ -]?(flow|range|load)?|oflo|#?sat(urated)?\.?|#low"
    r"|>\s?max|<\s?min|range\?|out of range|oor|[#*?]{3,}"
)
_FAILED_FORMULA = r"(?i)#(value!|num!|ref!|null!|name\?)|err(or|:\d+)?|invalid"
_NUMBER = r"(?i)[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf)\s?%?"
_COMMA_BEFORE_THOUSANDS = r"-?[1-9]\d{0,2},\d{3}"
_POINT_BEFORE_THOUSANDS = r"-?[1-9]\d{0,2}\.\d{3}"
_SPACE_OR_APOSTROPHE = "[ \u00a0\u2009\u202f'’]"
_SPACED_THOUSANDS = rf"-?[1-9]\d{{0,2}}({_SPACE_OR_APOSTROPHE}\d{{3}})+([.,]\d+)?"
_CELLS_TO_GLANCE_AT = 20_000


def key(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold().replace("μ", "u"))


def words(name: str) -> list[str]:
    """A name's words and numbers in lower case: "DrugName_2" gives drug, name and 2."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+|%", spaced.casefold().replace("μ", "u"))


def where_text(column: pd.Series, test: Callable[[str], object]) -> BoolArray:
    """Which cells of a column from ``texts`` pass the test. An empty cell does not."""
    passes = [bool(test(text)) for text in column.cat.categories]
    # An empty cell has the code -1, which picks the False at the end.
    return np.array([*passes, False])[column.cat.codes.to_numpy()]


def texts(column: pd.Series) -> pd.Series:
    """Categorical text as typed but for outer spaces; only an empty cell is missing."""
    codes, distinct = _factorized(column)
    names = pd.Categorical([_as_text(value) or None for value in distinct])
    # An absent cell has the code -1, which picks the -1 at the end.
    name_codes = np.append(names.codes, -1).astype(names.codes.dtype)
    cells = pd.Categorical.from_codes(name_codes[codes], dtype=names.dtype, validate=False)
    return pd.Series(cells, column.index, copy=False)


def numbers(table: Table, column: pd.Series) -> pd.Series:
    """Floats, NaN for the marks of a missing value or an overflow. Other text is an error."""
    if is_numeric_dtype(column):
        return column.astype(float)
    plain = _plain_numbers(table, column)
    if plain is not None:
        return pd.Series(plain, column.index, name=column.name, copy=False)
    codes, distinct = _factorized(column)
    typed = pd.Series(distinct).astype(str).str.strip().str.replace("[−–](?=.)", "-", regex=True)
    places = _Places(table, column, codes, typed)
    cells = _with_decimal_points(table, places)

    is_number = cells.str.fullmatch(_NUMBER)
    if not is_number.all():
        _check_marks(table, places, ~is_number)
    if table.has_decimal_commas and table.doubtful_point:
        raise table.error(
            f"{table.doubtful_point} may be in thousands, as other columns have decimal commas. "
            "Say which is the decimal mark with --decimal."
        )
    values = cells.where(is_number).str.rstrip(" %").astype(float).to_numpy()
    # An absent cell has the code -1, which picks the NaN at the end.
    return pd.Series(np.append(values, np.nan)[codes], column.index, name=column.name, copy=False)


def numbers_if_any(table: Table, column: pd.Series) -> pd.Series | None:
    """As ``numbers``, but None for a column of text or of nothing, and without any note."""
    try:
        values = numbers(replace(table, notes=[]), column)
    except InputError:
        return None
    return values if values.notna().any() else None


def _factorized(column: pd.Series) -> tuple[NDArray[np.integer], pd.Index]:
    """As ``pd.factorize``, which would hash the codes that a categorical column already has."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes = column.cat.codes.to_numpy()
        # An absent cell has the code -1, which marks the place at the end.
        is_used = np.zeros(len(column.cat.categories) + 1, dtype=bool)
        is_used[codes[:_CELLS_TO_GLANCE_AT]] = True
        if not is_used[:-1].all():
            is_used[codes] = True
        if is_used[:-1].all():
            return codes, column.cat.categories
    codes, distinct = pd.factorize(column)
    return codes, pd.Index(np.asarray(distinct))


def _plain_numbers(table: Table, column: pd.Series) -> FloatArray | None:
    """The floats of a column of text in which no cell leaves any doubt, else None."""
    if not isinstance(column.dtype, pd.StringDtype):
        return None
    if table.decimal == "," or table.doubtful_point:
        return None
    first = column.iloc[:_CELLS_TO_GLANCE_AT].dropna()
    with_point = first[first.str.contains(".", regex=False)]
    may_be_thousands = with_point.str.fullmatch(_POINT_BEFORE_THOUSANDS).all()
    if may_be_thousands and column.str.contains(".", regex=False).any():
        return None
    is_gap = (column == "") | (column == "NA")
    cells = column.mask(is_gap) if is_gap.any() else column
    try:
        return np.array(pa.array(cells).cast(pa.float64()), dtype=float)
    except pa.ArrowInvalid:
        return None


@dataclass(frozen=True)
class _Places:
    """A column's distinct cells, and where each stands."""

    table: Table
    column: pd.Series
    codes: NDArray[np.integer]
    distinct: pd.Series

    def first(self, chosen: pd.Series) -> str:
        """The place and text of the first of the chosen distinct cells, for a message."""
        code = int(np.argmax(chosen))
        row = self.column.index[int(np.argmax(self.codes == code))]
        text = self.distinct[code][:40]
        return f"{self.table.place(row)}, column {self.column.name!r}: {text!r}"


def _check_marks(table: Table, places: _Places, is_text: pd.Series) -> None:
    """Count the marks that stand for a lost number, and refuse any other text."""
    cells = places.distinct.where(is_text, "")
    is_lost = cells.str.fullmatch(_OVERFLOW) | cells.str.fullmatch(_FAILED_FORMULA)
    is_unreadable = ~is_lost & ~cells.str.lower().isin(MISSING)
    if is_unreadable.any():
        place = places.first(is_unreadable)
        raise table.error(f"{place} is not a number. Correct it or empty the cell.")
    if is_lost.any():
        count = np.isin(places.codes, np.flatnonzero(is_lost)).sum()
        table.notes.append(
            f"{count:,} cells of {places.column.name!r} hold a mark of overflow or error "
            f"({some_of(cells[is_lost], 3)}), and count as missing."
        )


def _with_decimal_points(table: Table, places: _Places) -> pd.Series:
    """The distinct cells with a point as their decimal mark, and no marks of thousands."""
    cells = places.distinct
    is_spaced = cells.str.fullmatch(_SPACED_THOUSANDS)
    if is_spaced.any():
        cells = cells.mask(is_spaced, cells.str.replace(_SPACE_OR_APOSTROPHE, "", regex=True))
    if table.decimal == ".":
        return cells.str.replace(r",(\d{3})\b", r"\1", regex=True)
    if table.decimal == ",":
        return cells.str.replace(r"\.(\d{3})\b", r"\1", regex=True).str.replace(",", ".")

    if _marks_thousands(cells, mark=",", decimal="."):
        return cells.str.replace(",", "")
    if _marks_thousands(cells, mark=".", decimal=","):
        return cells.str.replace(".", "").str.replace(",", ".")

    has_comma = cells.str.contains(",", regex=False)
    if has_comma.any():
        may_be_thousands = cells[has_comma].str.fullmatch(_COMMA_BEFORE_THOUSANDS).all()
        if may_be_thousands or cells.str.contains(r"\d\.\d").any():
            place = places.first(has_comma)
            raise table.error(f"{place} may have a decimal comma or not. Say which with --decimal.")
        table.has_decimal_commas = True
        return cells.str.replace(",", ".")

    has_point = cells.str.contains(".", regex=False)
    if has_point.any() and cells[has_point].str.fullmatch(_POINT_BEFORE_THOUSANDS).all():
        table.doubtful_point = places.first(has_point)
    return cells


def _marks_thousands(cells: pd.Series, mark: str, decimal: str) -> bool:
    """Whether the mark always parts thousands, and in some cell can mean nothing else."""
    marked = cells[cells.str.contains(mark, regex=False)]
    grouped = rf"-?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{decimal}]\d+)?"
    is_certain = marked.str.contains(rf"[{mark}]\d{{3}}[.,]")
    return bool(is_certain.any() and marked.str.fullmatch(grouped).all())


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # The cell line 697 is not 697.0.
    # A name pasted from a web page may hold a no-break space, which nobody can see.
    return unicodedata.normalize("NFC", str(value)).replace("\u00a0", " ").strip()
