"""What the user says of a table of summaries, and what a layout finds in it."""

from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.common.types import TableSource
from ctrp_wishart.data.readers.cells import key, words
from ctrp_wishart.data.readers.columns import candidates, find_column
from ctrp_wishart.data.readers.summaries.censored import holds_names
from ctrp_wishart.data.readers.table import Table


@dataclass(frozen=True)
class Stated:
    """The arguments of ``read_profiles`` that settle how summaries are read. None is inferred."""

    drug_column: str | None = None
    sample_column: str | None = None
    response_column: str | None = None
    measure: str | None = None
    sensitive: str | None = None
    samples_in: str | None = None
    sheet: str | None = None
    drugs: TableSource | None = None


@dataclass(frozen=True)
class Summaries:
    """A table's summaries as they stand."""

    rows: pd.DataFrame
    """As ``Measurements.rows``, without a dose and with the columns of ``summary_cells``."""
    columns: list[str]
    """The table's columns that the layout has used."""
    header: str
    """The text of the table that is most apt to say what the numbers are."""
    samples: pd.DataFrame | None = None
    concentrations: pd.Series | None = None
    """An IC50 or the like for each row, which rises with resistance and so checks an area."""


def naming_column(table: Table, role: str, given: str | None) -> str | None:
    """The column of drugs or samples. In a matrix, "drug 1" may head a drug's values."""
    if given is not None:
        return find_column(table, given, f"--{role}-column")
    for name in candidates(table, role):
        is_one_of_a_series = len(_numbered_alike(table, name)) > 1
        [column] = table.at([table.header.index(name)])
        if holds_names(column) and not (is_one_of_a_series and _has_only_digits(column)):
            return name
    return None


def _numbered_alike(table: Table, name: str) -> list[str]:
    stem = "".join(word for word in words(name) if not word.isdigit())
    return [other for other in table.header if key(other).rstrip("0123456789") == stem]


def _has_only_digits(column: pd.Series) -> bool:
    return bool(pd.to_numeric(column, errors="coerce").notna().any())
