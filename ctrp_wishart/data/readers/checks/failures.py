"""Rows that another column marks as failed."""

import re

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.readers.cells import MISSING, key, where_text, words
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.ledger import Ledger
from ctrp_wishart.data.readers.checks.marks import (
    NEUTRAL_WORDS,
    NO,
    YES,
    is_constant_within,
    keys_in,
    where_flag,
)
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_MEANS_PASSED = {
    "pass", "passed", "passes", "ok", "valid", "good", "include", "included", "keep", "use", "used",
    "usable", "accept", "accepted",
}  # fmt: skip
_MEANS_FAILED = {
    "fail", "failed", "fails", "failure", "exclude", "excluded", "exclusion", "outlier", "masked",
    "mask", "omit", "omitted", "discard", "discarded", "bad", "invalid", "reject", "rejected",
    "flagged", "contaminated", "ignore", "ignored", "remove", "removed", "dropped",
}  # fmt: skip
_OF_QUALITY = {"qc", "quality", "flag"}
_OF_COMMENTS = {"comment", "comments", "note", "notes", "remark", "remarks"}
_OF_MARKS = _OF_QUALITY | _OF_COMMENTS | _MEANS_PASSED | _MEANS_FAILED
# No patient's history has these, whatever stands beside them.
_SURELY_OF_MARKS = {"qc", "pass", "passed", "exclude", "excluded", "outlier", "contaminated"}
_MOST_KINDS_OF_MARK = 5


def may_mark_failures(name: str) -> bool:
    """Whether a column's name alone is reason to look into it."""
    return bool(_words_of(name) & {*_OF_MARKS, "status"})


def set_aside_failed(
    table: Table,
    samples: pd.Series,
    columns: dict[str, pd.Series],
    context: Context,
    ledger: Ledger,
) -> None:
    """Set aside what a column marks as failed. A mark whose sense is open is a warning."""
    for name, column in columns.items():
        failed = _failed(name, column)
        may_matter = failed is not None or may_mark_failures(name)
        if not may_matter or _describes_samples(name, column, samples):
            continue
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


def _words_of(name: str) -> set[str]:
    return set(words(re.sub("(?i)qc", " qc ", name)))


def _describes_samples(name: str, column: pd.Series, samples: pd.Series) -> bool:
    """As "treatment failure" and "steroid use" do, which say nothing of a well."""
    in_name = _words_of(name)
    if in_name & _SURELY_OF_MARKS or in_name <= _OF_MARKS | NEUTRAL_WORDS:
        return False
    return is_constant_within(column, samples)


def _failed(name: str, column: pd.Series) -> BoolArray | None:
    """The rows that the column marks as failed; None if it is no column of marks."""
    in_name = _words_of(name)
    cells = keys_in(column)
    if cells <= YES | NO and in_name & (_MEANS_FAILED | _MEANS_PASSED):
        of_failure = YES if _says_failed(" ".join(in_name)) else NO
        return where_text(column, lambda text: key(text) in of_failure)
    if in_name & _OF_QUALITY and cells == {"p", "f"}:
        return where_text(column, lambda text: key(text) == "f")
    # Under "excluded", a cell may give the reason in place of a yes.
    if in_name & _MEANS_FAILED and in_name <= _OF_MARKS | NEUTRAL_WORDS and column.hasnans:
        return where_text(column, _gives_a_reason)
    failed = where_text(column, _says_failed)
    # A drug's "failed phase 2" says nothing of the well.
    is_of_marks = in_name & _OF_QUALITY or all(map(_is_a_mark, column.cat.categories))
    return failed if failed.any() and is_of_marks else None


def _says_failed(text: str) -> bool:
    own = set(words(text))
    return bool(own & (_MEANS_PASSED if "not" in own else _MEANS_FAILED))


def _gives_a_reason(text: str) -> bool:
    is_nothing = text.lower() in MISSING or key(text) in NO | _MEANS_PASSED
    is_a_score = key(text).isdigit() and text != "1"
    return not is_nothing and not is_a_score


def _is_a_mark(text: str) -> bool:
    return set(words(text)) <= {"qc", "not", "na", *_MEANS_PASSED, *_MEANS_FAILED}


def _warn_of_open_marks(table: Table, name: str, column: pd.Series) -> None:
    """A column "QC" of 0 and 1 does not say which is the bad one, nor a comment how bad it is."""
    in_name = _words_of(name)
    if not in_name & {"qc", "flag", *_OF_COMMENTS}:
        return
    counts = column.astype(object).fillna("").value_counts()
    if in_name & _OF_COMMENTS:
        marks = [text for text in counts.index if _says_failed(text)]
    elif len(counts) <= _MOST_KINDS_OF_MARK and not all(map(_is_a_mark, counts.index)):
        marks = list(counts.index)
    else:
        marks = []
    if marks and len(counts) > 1:
        table.warnings.append(
            f"{name!r} marks rows in a way that is not understood ({some_of(map(repr, marks))}), "
            f"and all are kept. {where_flag(name, counts.index[0])} would keep the commonest kind."
        )
