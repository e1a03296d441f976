"""What the columns that mark failed rows and combinations have in common."""

import shlex

import numpy as np
import pandas as pd

from ctrp_wishart.data.readers.cells import MISSING, key
from ctrp_wishart.data.readers.checks.groups import codes_of

YES = {"true", "t", "yes", "y", "1", "10", "x"}  # The key of "1.0" is "10".
NO = {"false", "f", "no", "n", "0", "00"}
NEUTRAL_WORDS = {
    "is", "do", "not", "to", "for", "in", "from", "well", "row", "point", "plate", "sample", "cell",
    "line", "data", "experiment", "assay", "screen", "run", "analysis", "fit", "status", "type",
    "reason",
}  # fmt: skip
"""These say nothing of a patient, unlike the "heart" of "heart failure"."""


def keys_in(column: pd.Series) -> set[str]:
    """The keys of a column's distinct cells, but for the marks of a missing value."""
    return {key(text) for text in column.cat.categories} - {key(text) for text in MISSING}


def is_constant_within(column: pd.Series, groups: pd.Series) -> bool:
    """Whether a column has one value in each group, as a patient's history has in a sample."""
    codes, group_codes = codes_of(column), codes_of(groups)
    of_group = np.zeros(group_codes.max() + 1, dtype=np.int64)
    of_group[group_codes] = codes
    return bool((of_group[group_codes] == codes).all())


def where_flag(name: object, value: object) -> str:
    """The flag that keeps one value of a column, fit to be pasted into a shell."""
    return "--where " + shlex.quote(f"{name}={value}")
