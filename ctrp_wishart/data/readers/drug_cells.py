"""The cells of a drug table: missing marks, lists of targets, and lists of names."""

import re

import pandas as pd

from ctrp_wishart.data.readers.cells import MISSING

_LOCANT = r"(?:\d{1,2}[a-zA-Z]?|[NOSRαβ])['′]*"
# A comma in brackets or between locants, as in "N,N-dimethyl" or "2,4-diol", is part of a name.
_NAME_IN_A_LIST = re.compile(
    rf"(?:\([^()]*\)|\[[^\[\]]*\]|(?<!\w){_LOCANT}(?:,{_LOCANT})+(?=-)|[^,])+"
)


def tidy(values: pd.Series, role: str) -> pd.Series:
    """Marks of a missing value become missing, except in names; targets are joined by ";"."""
    values = values.astype(object)
    if role != "name":
        values = values.mask(values.fillna("").astype(str).str.lower().isin(MISSING))
    if role == "targets":
        values = values.map(lambda cell: re.sub(r"\s*[,;|]\s*", ";", cell), na_action="ignore")
    return values


def listed_names(cell: str) -> list[str]:
    """The names in a cell. Where ";" or "|" parts them, a comma belongs to its name."""
    has_other_separator = re.search("[;|]", cell)
    parts = re.split("[;|]", cell) if has_other_separator else _NAME_IN_A_LIST.findall(cell)
    names = [part.strip() for part in parts]
    return [name for name in names if name.lower() not in MISSING]
