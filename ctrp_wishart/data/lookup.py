"""Finding a drug by what the user typed."""

from difflib import get_close_matches

import pandas as pd

from ctrp_wishart.errors import InputError, some_of

_MOST_SUGGESTIONS = 4


def find_drug(drugs: pd.DataFrame, query: str) -> str:
    """The id of the drug with this id or name, in any letter case. An exact id comes first."""
    query = str(query)  # Ids such as CTRP's are often typed as numbers.
    if query in drugs.index:
        return query

    wanted = query.strip().casefold()
    names = drugs["name"].str.casefold()
    ids = drugs.index.str.casefold()
    matches = drugs.index[(names == wanted) | (ids == wanted)]
    if len(matches) == 1:
        return str(matches[0])
    if len(matches) > 1:
        raise InputError(f"Several drugs are named {query!r}. Give an id: {some_of(matches)}.")

    close_names = get_close_matches(wanted, list(names), n=_MOST_SUGGESTIONS)
    if close_names:
        suggestions = drugs["name"][names.isin(close_names)]
        advice = f"Did you mean {some_of(suggestions)}?"
    else:
        advice = "See drugs.csv and excluded.csv."
    raise InputError(f"No analysed drug is named {query!r}. {advice}")
