"""Rows that other columns mark as failed, or as holding a second drug."""

import re

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import MISSING, key, where_text, words
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.controls import is_control_name
from ctrp_wishart.data.readers.checks.ledger import Ledger
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_TRUE = {"true", "t", "yes", "y", "1", "10", "x"}  # The key of "1.0" is "10".
_FALSE = {"false", "f", "no", "n", "0", "00"}
_MEANS_PASSED = {
    "pass", "passed", "passes", "ok", "valid", "good", "include", "included", "keep", "use", "used",
    "usable", "accept", "accepted",
}  # fmt: skip
_MEANS_FAILED = {
    "fail", "failed", "fails", "failure", "exclude", "excluded", "outlier", "masked", "omit",
    "omitted", "discard", "discarded", "bad", "invalid", "reject", "rejected", "flagged",
    "contaminated",
}  # fmt: skip
_OF_QUALITY = {"qc", "quality", "flag", "status", "type", *_MEANS_PASSED, *_MEANS_FAILED}
_COMBINATION = re.compile(r"(drug)?(combination|combo|doubleagent|dual)s?")
_ZERO = re.compile(r"0+([.,]0*)?(e[-+]?\d+)?\s*[^\d\s]*")


def may_hold_flags(name: str) -> bool:
    """Whether a column's name alone is reason to look into it."""
    is_of_quality = _OF_QUALITY & set(words(name)) or "qc" in key(name)
    return bool(is_of_quality or headers.is_second_drug(name) or headers.is_second_dose(name))


def set_aside_failed(
    table: Table, columns: dict[str, pd.Series], context: Context, ledger: Ledger
) -> None:
    """Set aside what a column marks as failed. A mark whose sense is open is a warning."""
    for name, column in columns.items():
        failed = _failed(name, column)
        if failed is None:
            _warn_of_open_marks(table, name, column[ledger.kept])
            continue
        n_before = np.count_nonzero(ledger.kept)
        # With nothing else left, the user has asked for these rows.
        if not (ledger.kept & ~failed).any():
            table.warnings.append(f"{name!r} marks every row as failed. They are kept; check it.")
        elif count := ledger.set_aside(failed, f"marked as failed in {name!r}"):
            context.mark_used(name)
            if count > n_before / 2:
                table.warnings.append(
                    f"{name!r} marks most rows as failed, and they were set aside. If it means "
                    "something else, rename the column."
                )


def set_aside_combinations(
    table: Table, drugs: pd.Series, columns: dict[str, pd.Series], context: Context, ledger: Ledger
) -> None:
    """Set aside the rows with a second drug, unless every row has one."""
    partners = {
        name: where_text(column, _is_a_drug)
        for name, column in columns.items()
        if headers.is_second_drug(name) or _names_other_drugs(column, drugs)
    }
    doses = {name: column for name, column in columns.items() if headers.is_second_dose(name)}
    combined = np.zeros(len(drugs), dtype=bool)
    for has_partner in partners.values():
        combined |= has_partner
    for column in doses.values():
        if partners:
            combined &= ~where_text(column, _ZERO.fullmatch)
        else:
            combined |= where_text(column, _is_a_drug)
    marks = {name: where_text(column, _says_combination) for name, column in columns.items()}
    marks = {name: marked for name, marked in marks.items() if marked.any()}
    for marked in marks.values():
        combined |= marked
    if not (combined & ledger.kept).any():
        return

    names = [*partners, *doses, *marks]
    for name in names:
        context.mark_used(name)
    if (ledger.kept & ~combined & where_text(drugs, _is_a_drug)).any():
        ledger.set_aside(combined, f"with a second drug by {names[0]!r}")
    else:
        table.warnings.append(
            f"By {some_of(map(repr, names))}, every row has a second drug, so the responses are "
            f"not those of single drugs. --where {names[0]}=VALUE keeps one background."
        )


def _failed(name: str, column: pd.Series) -> BoolArray | None:
    """The rows that the column marks as failed; None if it is no column of marks."""
    in_name = set(words(name))
    cells = {key(text) for text in column.cat.categories} - set(map(key, MISSING))
    if cells <= _TRUE | _FALSE:
        if in_name & _MEANS_FAILED and "not" not in in_name:
            return where_text(column, lambda text: key(text) in _TRUE)
        if in_name & _MEANS_PASSED and "not" not in in_name:
            return where_text(column, lambda text: key(text) in _FALSE)
    failed = where_text(column, _says_failed)
    # A clinical "treatment failure" or a drug's "failed phase 2" says nothing of the well.
    has_only_marks = all(map(_is_a_mark, column.cat.categories))
    is_of_quality = in_name & {"qc", "quality", "flag"} or "qc" in key(name)
    return failed if failed.any() and (has_only_marks or is_of_quality) else None


def _says_failed(text: str) -> bool:
    own = set(words(text))
    return bool(own & (_MEANS_PASSED if "not" in own else _MEANS_FAILED))


def _is_a_mark(text: str) -> bool:
    return set(words(text)) <= {"qc", "not", "na", *_MEANS_PASSED, *_MEANS_FAILED}


def _warn_of_open_marks(table: Table, name: str, column: pd.Series) -> None:
    """A column "QC" of 0 and 1 does not say which is the bad one."""
    if not ({"qc", "flag"} & set(words(name)) or key(name).startswith("qc")):
        return
    counts = column.astype(object).fillna("").value_counts()
    if 1 < len(counts) <= 5 and not all(map(_is_a_mark, counts.index)):
        marks = some_of(map(repr, counts.index))
        table.warnings.append(
            f"{name!r} marks rows in a way that is not understood ({marks}), and all are kept. "
            f"--where {name}={counts.index[0]} would keep the commonest kind."
        )


def _is_a_drug(text: str) -> bool:
    is_nothing = text.lower() in MISSING or key(text) in _FALSE or _ZERO.fullmatch(text)
    return not is_nothing and not is_control_name(text)


def _says_combination(text: str) -> bool:
    return bool(_COMBINATION.fullmatch(key(text)))


def _names_other_drugs(column: pd.Series, drugs: pd.Series) -> bool:
    """Whether a column of any name holds the screen's own drugs, beside other drugs' rows."""
    named = [text for text in column.cat.categories if _is_a_drug(text)]
    is_text = any(not text.isdigit() for text in named)
    if not is_text or not set(named) <= set(drugs.cat.categories):
        return False
    has_partner = where_text(column, _is_a_drug)
    differs = column[has_partner].to_numpy(object) != drugs[has_partner].to_numpy(object)
    return bool(differs.mean() > 0.5)
