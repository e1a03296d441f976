"""The rows that the user chose, and a look at the names of drugs and samples."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.data.readers.cells import texts, where_text
from ctrp_wishart.data.readers.columns import find_column
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_SUMMARY_ROW = r"(?i)(?:grand |sub)?total|mean|average|median|sum"


def filter_rows(table: Table, where: Mapping[str, ArrayLike]) -> None:
    """Make the table load only the rows that have the wanted values."""
    for given, values in where.items():
        name = find_column(table, given, "--where")
        column = texts(table.columns([name])[name])
        wanted = [str(value).strip() for value in np.atleast_1d(values)]
        keep = where_text(column, partial(_is_wanted, wanted))
        if "" in wanted:
            keep |= column.isna().to_numpy()
        condition = f"{name} = {', '.join(wanted)}"
        if not keep.any():
            held = some_of(column.dropna().unique())
            raise table.error(f"no row is left with {condition}. Choose from {held}.")
        table.keep_rows(pd.Series(keep, column.index), f"without {condition}")


def check_spellings(table: Table, names: pd.Index, role: str) -> None:
    """Warn of names that are likely one, or that are a spreadsheet's and no drug's or sample's."""
    # Other punctuation may matter: KM-H2 and KMH-2 are two cell lines.
    plain = names.str.normalize("NFKC").str.casefold().str.replace(r"\s+|\.$", "", regex=True)
    twins = names[plain.duplicated(keep=False)]
    if len(twins):
        table.warnings.append(
            f"These differ only in case, spacing or a full stop, and stay apart: {some_of(twins)}. "
            f"If they are one {role}, spell them alike."
        )
    summaries = names[names.str.fullmatch(_SUMMARY_ROW)]
    if len(summaries):
        table.warnings.append(
            f"{some_of(summaries)} is read as a {role}. "
            "If it is a spreadsheet's summary row, delete that row."
        )


def check_samples_have_curves(table: Table, rows: pd.DataFrame) -> None:
    """A column "sample" may number the wells, and then no sample has two doses."""
    n_samples = len(rows["sample"].cat.categories)
    if n_samples > len(rows) / 2 and len(rows) > 20 and rows["dose"].nunique() > 2:
        table.warnings.append(
            "Most samples have a single measurement, so their column may number the wells. "
            "--sample-column names the one with the cell lines."
        )


def _is_wanted(wanted: list[str], cell: str) -> bool:
    return any(_is_same(cell, value) for value in wanted)


def _is_same(cell: str, wanted: str) -> bool:
    """As text, as numbers (72 and 72.0) or as truth values (TRUE and True)."""
    if cell.lower() in ("true", "false"):
        return cell.lower() == wanted.lower()
    if cell == wanted:
        return True
    try:
        return "." in cell + wanted and float(cell) == float(wanted)
    except ValueError:
        return False
