"""Finding a drug by what the user typed."""

import re
from difflib import get_close_matches

import pandas as pd

from ctrp_wishart.errors import InputError, some_of

_MOST_SUGGESTIONS = 4
# DepMap writes "NAME (BRD:BRD-K37890730-001-15-1)".
_BRACKETS = re.compile(r"[(\[](?:BRD:)?([^()\[\]]*)[)\]]")


def find_drug(drugs: pd.DataFrame, query: str) -> str:
    """The id of the drug with this id, name or synonym, or with this part of a name in brackets.

    Case and punctuation count only where they tell drugs apart. Ids come before names, and
    names before synonyms.
    """
    query = str(query)  # Ids such as CTRP's are often typed as numbers.
    if query in drugs.index:
        return query

    wanted = query.strip().casefold()
    names = drugs["name"].str.casefold()
    ids = drugs.index.str.casefold()
    matches = drugs.index[(names == wanted) | (ids == wanted)]
    if matches.empty:
        matches = _loose_matches(drugs, query)
    if len(matches) == 1:
        return str(matches[0])
    if len(matches) > 1:
        raise InputError(f"Several drugs are named {query!r}. Give an id: {some_of(matches)}.")

    close_names = get_close_matches(wanted, list(names.dropna()), n=_MOST_SUGGESTIONS)
    if close_names:
        suggestions = drugs["name"][names.isin(close_names)]
        advice = f"Did you mean {some_of(suggestions)}?"
    else:
        advice = "See similarity/drugs.csv and excluded.csv."
    raise InputError(f"No analysed drug is named {query!r}. {advice}")


def plain_drug_name(name: str) -> str:
    """The name in lower case, without spaces or punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def _loose_matches(drugs: pd.DataFrame, query: str) -> pd.Index:
    """The drugs with this name, case and punctuation aside, or else those also known by it."""
    wanted = plain_drug_name(query)
    if not wanted:
        return drugs.index[:0]
    texts = drugs.reindex(columns=["name", "synonyms"]).astype("string").fillna("")
    by_name = drugs.index[texts["name"].map(plain_drug_name) == wanted]
    if len(by_name):
        return by_name

    is_known_by_it = []
    for name, synonyms in zip(texts["name"], texts["synonyms"], strict=True):
        other_names = [*synonyms.split(";"), *_BRACKETS.findall(name), _BRACKETS.sub("", name)]
        is_known_by_it.append(wanted in map(plain_drug_name, other_names))
    return drugs.index[is_known_by_it]
