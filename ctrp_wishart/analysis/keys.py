"""Fits, clusterings and their tables are all filed by method and K."""

from collections.abc import Mapping
from typing import TypeAlias

import pandas as pd

MethodAndK: TypeAlias = tuple[str, int]
Clusterings: TypeAlias = dict[MethodAndK, pd.Series]
"""Each clustering's labels, counted from 0 and indexed by drug_id."""


def stack_tables(tables: Mapping[MethodAndK, pd.DataFrame]) -> pd.DataFrame:
    """One long table, with each key in the leading columns ``method`` and ``k``."""
    stacked = pd.concat(tables, names=["method", "k"])
    return stacked.reset_index(["method", "k"]).reset_index(drop=True)
