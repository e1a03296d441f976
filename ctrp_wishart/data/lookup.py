"""Finding a drug by what the user typed."""

from difflib import get_close_matches

import pandas as pd

from ctrp_wishart.errors import InputError, some_of


def find_drug(drugs: pd.DataFrame, query: str) -> str:
    """The id of the drug with this id or name, in any letter case."""
    if (query := str(query)) in drugs.index:
        return query
    wanted, names = query.strip().casefold(), drugs["name"].str.casefold()
    matches = drugs.index[(names == wanted) | (drugs.index.str.casefold() == wanted)]
    if len(matches) == 1:
        return matches[0]
    if len(matches):
        raise InputError(f"Several drugs are named {query!r}. Give an id: {some_of(matches)}.")
    close = drugs["name"][names.isin(get_close_matches(wanted, list(names), n=4))]
    advice = f"Did you mean {some_of(close)}?" if len(close) else "See drugs.csv and excluded.csv."
    raise InputError(f"No analysed drug is named {query!r}. {advice}")
