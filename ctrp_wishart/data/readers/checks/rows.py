"""Which rows take part: those that the user chose, and of those the complete ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.data.readers.cells import key, texts
from ctrp_wishart.data.readers.columns import find_column
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_POOLING = ("study", "source", "batch", "dataset", "site", "lab", "researchproject", "assay")
_SUMMARY_ROW = r"(?i)(?:grand |sub)?total|mean|average|median|sum"


def filter_rows(table: Table, where: Mapping[str, ArrayLike]) -> None:
    """Make the table load only the chosen rows, and point out what it still pools."""
    wanted = {find_column(table, name, "--where"): values for name, values in where.items()}
    pooling = [name for name in table.header if key(name).removesuffix("id") in _POOLING]
    if not wanted and not pooling:
        return
    cells = table.columns([*wanted, *pooling]).apply(texts)
    keep = pd.Series(True, cells.index)
    for name, values in wanted.items():
        condition = f"{name} = {values!s}"
        keep &= cells[name].isin([str(value) for value in np.atleast_1d(values)])
        if not keep.any():
            held = some_of(cells[name].dropna().unique())
            raise table.error(f"no row is left with {condition}. Choose from {held}.")
        table.notes.append(f"{keep.sum():,} of {len(keep):,} rows are kept for {condition}.")
    for name in pooling:
        levels = cells[name][keep].dropna().unique()
        if len(levels) > 1:
            table.warnings.append(
                f"The screen pools several values of {name!r} ({some_of(levels, 4)}), and their "
                f"differences inflate the covariances. --where {name}=VALUE keeps one."
            )
    table.keep_rows(keep)


def usable_rows(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with a drug, a sample, a dose and a response. The others are counted."""
    rows = rows.reset_index(drop=True)
    usable = rows[["drug_id", "sample", "response"]].notna().any(axis=1)
    faults = {
        "without a drug or sample": rows["drug_id"].isna() | rows["sample"].isna(),
        "of zero-dose controls": rows["dose"] == 0,
        "without a dose above zero": ~(np.isfinite(rows["dose"]) & (rows["dose"] > 0)),
        "without a finite response": ~np.isfinite(rows["response"]),
    }
    for fault, faulty in faults.items():
        if count := (usable & faulty).sum():
            table.notes.append(f"{count:,} rows {fault} were set aside.")
        usable &= ~faulty
    if not usable.any():
        raise table.error("no row has a drug, a sample, a dose and a response. Check the columns.")
    for name in ("drug_id", "sample"):
        rows[name] = rows[name].astype("category")
        _check_spellings(table, rows[name].cat.categories, role=name.removesuffix("_id"))
    if n_wild := (usable & ~rows["response"].between(-1, 3)).sum():
        table.warnings.append(
            f"{n_wild:,} viabilities lie outside −1 to 3. They are kept, and may dominate "
            "their drugs' covariances."
        )
    return rows if usable.all() else rows[usable].reset_index(drop=True)


def _check_spellings(table: Table, names: pd.Index, role: str) -> None:
    twins = names[names.str.casefold().duplicated(keep=False)]
    if len(twins):
        table.warnings.append(f"These differ only in case, and stay apart: {some_of(twins)}.")
    summaries = names[names.str.fullmatch(_SUMMARY_ROW)]
    if len(summaries):
        table.warnings.append(
            f"{some_of(summaries)} is read as a {role}. "
            "If it is a spreadsheet's summary row, delete that row."
        )
