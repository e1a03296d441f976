"""The user's table of drugs: mechanisms, targets, structures, status and covariates."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ctrp_wishart.data.containers import COVARIATE_PREFIX
from ctrp_wishart.data.readers.cells import MISSING, find_column, key, numbers, texts
from ctrp_wishart.data.readers.columns import candidates, choose
from ctrp_wishart.data.readers.tables import Table, open_table
from ctrp_wishart.errors import InputError, some_of

# Clustering must not see mechanisms, so such columns are covariates only on request.
_NEVER_BY_DEFAULT = (
    "moa|mechanism|target|pathway|class|group|categor|activity|rationale|indication|disease|"
    "name|id$|vendor|distributor|supplier|source|organi[sz]ation|dose|conc|plate|status|smiles|^$"
)
_MOST_LEVELS = 5


def annotate(
    drugs: pd.DataFrame, source: Any, moa_column: str | None, covariates: Sequence[str] | None
) -> tuple[pd.DataFrame, Table]:
    """``drugs`` with what the table says of them, and the table with its notes."""
    table = open_table(source)
    header = [name for name in table.header if name]
    cells = table.columns(header).apply(texts).astype(object).dropna(how="all")
    rows = _matching_rows(table, cells, drugs)
    known = cells.reindex(rows).set_axis(drugs.index)
    drugs, used = drugs.copy(), [*candidates(table, "drug"), *candidates(table, "name")]
    for role in ("name", "moa", "targets", "smiles", "status"):
        if column := choose(table, role, moa_column if role == "moa" else None):
            used += [column, *candidates(table, role)]
            values = tidy(known[column], role)
            drugs[role] = values.fillna(drugs[role]) if role in drugs else values
    if covariates is None:
        names = [n for n in header if n not in used and not re.search(_NEVER_BY_DEFAULT, key(n))]
    else:
        names = [find_column(table, name, "--covariates") for name in covariates]
    for name in names:
        try:
            values, most = numbers(table, known[name]), len(drugs)
        except InputError:
            values, most = tidy(known[name], "covariate"), min(_MOST_LEVELS, len(drugs) // 8)
        if covariates is not None or 1 < values.nunique() <= most:
            drugs[COVARIATE_PREFIX + name] = values
            table.notes.append(f"{table.name}: {name!r} is a covariate (--covariates chooses).")
            used.append(name)
    if unused := [repr(name) for name in header if name not in used]:
        table.notes.append(f"{table.name}: columns not used: {some_of(unused, 20)}.")
    return drugs, table


def tidy(values: pd.Series, role: str) -> pd.Series:
    """Marks of a missing value become missing, except in names; targets are joined by ";"."""
    values = values.astype(object)
    if role != "name":
        values = values.mask(values.fillna("").astype(str).str.lower().isin(MISSING))
    if role == "targets":
        values = values.map(lambda cell: re.sub(r"\s*[,;|]\s*", ";", cell), na_action="ignore")
    return values


def _matching_rows(table: Table, cells: pd.DataFrame, drugs: pd.DataFrame) -> pd.Series:
    """Each drug's row, by id or name: as typed if possible, else without case or punctuation."""
    columns = [*candidates(table, "drug"), *candidates(table, "name"), cells.columns[0]]
    rows = pd.Series(float("nan"), drugs.index)
    for form in (str, key):
        for column in columns:
            labels = cells[column].dropna().map(form)
            row_of = {label: row for row, label in labels.drop_duplicates().items() if label}
            for own in (drugs.index.to_series(), drugs["name"]):
                rows = rows.fillna(own.map(form).map(row_of).astype(float))
    if rows.isna().all():
        raise table.error(
            f"no row matches a drug such as {some_of(drugs['name'], 3)}. "
            "Give it a column drug_id or name, spelt as in the screen."
        )
    if rows.isna().any():
        table.warnings.append(f"{table.name} has no row for {some_of(drugs['name'][rows.isna()])}.")
    labels = cells[columns[0]]
    if len(unused := labels[~labels.isin(labels.reindex(rows))].dropna().unique()):
        table.notes.append(f"{table.name}: not in the screen: {some_of(unused)}.")
    if len(repeated := labels[labels.duplicated()].dropna().unique()):
        table.notes.append(
            f"{table.name}: the first of several rows is used for {some_of(repeated)}."
        )
    return rows
