"""From a table of results to one that a reader can follow."""

from collections.abc import Iterable, Mapping
from urllib.parse import quote

import pandas as pd

from ctrp_wishart.report.blocks import Link, Links, Table
from ctrp_wishart.report.words import worded

_CODED_COLUMNS = ["method", "metric", "view", "drug_set"]
_HEADINGS = {
    "k": "K",
    "q_value": "q (false discovery)",
    "p_value": "p",
    "in_all": "In the screen",
    "se": "Standard error",
    "r_hat": "R-hat",
    "ess_bulk": "ESS",
    "ess_tail": "Tail ESS",
    "bic": "BIC",
    "icl": "ICL",
    "drug_id": "Id",
    "elpd_difference": "Difference in elpd",
    "elpd_loo": "elpd",
    "elpd_se": "Its standard error",
    "sd": "SD",
    "over_cloud": "Gain over the best cloud",
    "over_cloud_se": "Standard error (cloud)",
    "over_wishart": "Gain over the Wishart",
    "over_wishart_se": "Standard error (Wishart)",
    "n_high_pareto_k": "Drugs with a high Pareto k",
}
# From here up, three significant digits would hide differences between criteria of fit.
_LARGE = 100


def readable_table(title: str, rows: pd.DataFrame, *, folded: bool = False) -> Table:
    """A block with words in place of codes and columns' names, and without empty columns."""
    coded = [column for column in _CODED_COLUMNS if column in rows]
    rows = worded(rows, *coded)
    rows = rows.dropna(axis="columns", how="all")
    return Table(title, headed(rows, _HEADINGS), folded)


def headed(rows: pd.DataFrame, headings: Mapping[str, str]) -> pd.DataFrame:
    """The table with these headings, and the other columns' names written as words."""
    as_words = {column: column.replace("_", " ").capitalize() for column in rows.columns}
    return rows.rename(columns={**as_words, **headings})


def drug_links(drug_ids: Iterable[str], names: pd.Series) -> Links:
    """Links to these drugs' cards, in the order given. ``names`` is indexed by drug_id."""
    links = []
    for drug_id in drug_ids:
        links.append(Link(names[drug_id], f"drug={quote(drug_id, safe='')}"))
    return Links(links)


def by_name(drug_ids: Iterable[str], names: pd.Series) -> list[str]:
    """The ids in the alphabetical order of their ``names``."""
    return sorted(drug_ids, key=lambda drug_id: names[drug_id].casefold())


def cell_text(value: str | float | None) -> str:
    """A value as a table shows it: nothing where missing, yes or no, or a rounded number."""
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return str(value)
    if abs(value) < _LARGE:
        return f"{value:.3g}"
    return f"{value:.1f}".removesuffix(".0")
