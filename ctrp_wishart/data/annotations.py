"""What the drug table says of mechanisms and targets."""

import pandas as pd

_CATCH_ALL = r"(?i)\s*(?:miscellaneous|misc|others?|unknown|unclassified)\b"


def all_classes(drugs: pd.DataFrame) -> pd.Series:
    return drugs.get("moa", pd.Series(index=drugs.index, dtype=object)).astype(object)


def named_classes(drugs: pd.DataFrame) -> pd.Series:
    """Each drug's mechanism; missing for a catch-all class, which says nothing."""
    classes = all_classes(drugs)
    return classes.mask(classes.fillna("").astype(str).str.match(_CATCH_ALL))


def class_members(drugs: pd.DataFrame) -> pd.DataFrame:
    return pd.get_dummies(named_classes(drugs), dtype=float)


def target_members(drugs: pd.DataFrame) -> pd.DataFrame:
    targets = drugs.get("targets", pd.Series("", index=drugs.index))
    members = targets.fillna("").astype(str).str.get_dummies(";")
    return members.drop(columns="", errors="ignore").astype(float)
