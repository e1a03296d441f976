"""What the drug table says of mechanisms and targets."""

import numpy as np
import pandas as pd

_CATCH_ALL = r"(?i)\s*(?:miscellaneous|misc|others?|unknown|unclassified)\b"


def all_classes(drugs: pd.DataFrame) -> pd.Series:
    """Each drug's mechanism as the table spells it; missing where it gives none."""
    if "moa" not in drugs:
        return pd.Series(index=drugs.index, dtype=object)
    return drugs["moa"].astype(object)


def named_classes(drugs: pd.DataFrame) -> pd.Series:
    """Each drug's mechanism; missing for a catch-all class, which says nothing."""
    classes = all_classes(drugs)
    is_catch_all = classes.fillna("").astype(str).str.match(_CATCH_ALL)
    return classes.mask(is_catch_all)


def class_members(drugs: pd.DataFrame) -> pd.DataFrame:
    """Drugs × named mechanisms: 1 where the drug has the mechanism, else 0."""
    return pd.get_dummies(named_classes(drugs), dtype=float)


def target_members(drugs: pd.DataFrame) -> pd.DataFrame:
    """Drugs × targets: 1 where the drug has the target, else 0. A drug may have several."""
    targets = drugs.get("targets", pd.Series("", index=drugs.index))
    lists = targets.astype(object).fillna("").astype(str).reset_index(drop=True).str.split(";")
    pairs = lists.explode().astype(str).str.strip()
    pairs = pairs[pairs != ""]
    codes, names = pd.factorize(pairs, sort=True)
    members = np.zeros((len(drugs), len(names)))
    members[pairs.index, codes] = 1
    return pd.DataFrame(members, index=drugs.index, columns=names)
