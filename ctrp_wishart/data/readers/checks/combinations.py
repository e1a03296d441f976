"""Rows that hold a second drug."""

import re

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.readers import headers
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
from ctrp_wishart.data.readers.control_names import is_control_name
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_COMBINATION = re.compile(r"(is|drug)?(combination|combo|doubleagent|dual)s?")
_ZERO = re.compile(r"0+([.,]0*)?(e[-+]?\d+)?\s*[^\d\s]*")


def may_mark_combinations(name: str) -> bool:
    """Whether a column's name alone is reason to look into it."""
    is_second = headers.is_second_drug(name) or headers.is_second_dose(name)
    return is_second or _says_combination(name) or "type" in words(name)


def set_aside_combinations(
    table: Table,
    rows: pd.DataFrame,
    columns: dict[str, pd.Series],
    context: Context,
    ledger: Ledger,
) -> None:
    """Set aside the rows with a second drug, unless every row has one."""
    partners = {
        name: column
        for name, column in columns.items()
        if headers.is_second_drug(name) or _names_other_drugs(column, rows)
    }
    doses = {name: column for name, column in columns.items() if headers.is_second_dose(name)}
    combined = np.zeros(len(rows), dtype=bool)
    for column in partners.values():
        combined |= where_text(column, _is_a_drug)
    for column in doses.values():
        if partners:
            combined &= ~where_text(column, _ZERO.fullmatch)
        else:
            combined |= where_text(column, _is_a_drug)
    names = [*partners, *doses]
    for name, column in columns.items():
        marked = _marked(name, column)
        if marked.any() and not _describes_samples(name, column, rows["sample"]):
            combined |= marked
            names.append(name)
    if not (combined & ledger.kept).any():
        return

    for name in names:
        context.mark_used(name)
    if (ledger.kept & ~combined & where_text(rows["drug_id"], _is_a_drug)).any():
        ledger.set_aside(combined, f"with a second drug by {names[0]!r}")
    else:
        table.warnings.append(
            f"By {some_of(map(repr, names))}, every row has a second drug, so the responses are "
            f"not those of single drugs. {where_flag(names[0], 'VALUE')} keeps one background."
        )


def _marked(name: str, column: pd.Series) -> BoolArray:
    """The rows that say "combination", or yes to a header that does."""
    if _says_combination(name) and keys_in(column) <= YES | NO:
        return where_text(column, lambda text: key(text) in YES)
    return where_text(column, _says_combination)


def _describes_samples(name: str, column: pd.Series, samples: pd.Series) -> bool:
    """As a patient's "therapy type" does."""
    if _says_combination(name) or set(words(name)) <= NEUTRAL_WORDS:
        return False
    return is_constant_within(column, samples)


def _is_a_drug(text: str) -> bool:
    is_nothing = text.lower() in MISSING or key(text) in NO or _ZERO.fullmatch(text)
    return not is_nothing and not is_control_name(text)


def _says_combination(text: str) -> bool:
    return bool(_COMBINATION.fullmatch(key(text)))


def _names_other_drugs(column: pd.Series, rows: pd.DataFrame) -> bool:
    """Whether a column of any name holds the screen's own drugs, beside other drugs' rows."""
    drugs = rows["drug_id"]
    named = [text for text in column.cat.categories if _is_a_drug(text)]
    is_text = any(not text.isdigit() for text in named)
    if not is_text or not set(named) <= set(drugs.cat.categories):
        return False
    if is_constant_within(column, rows["sample"]):  # What each patient was treated with.
        return False
    has_partner = where_text(column, _is_a_drug)
    differs = column[has_partner].to_numpy(object) != drugs[has_partner].to_numpy(object)
    return bool(differs.mean() > 0.5)
