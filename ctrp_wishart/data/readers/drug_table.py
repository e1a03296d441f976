"""The user's table of drugs: mechanisms, targets, structures, status and covariates."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TypeVar

import pandas as pd

from ctrp_wishart.common.types import TableSource
from ctrp_wishart.data.containers import COVARIATE_PREFIX, DrugCovariances, Screen
from ctrp_wishart.data.readers.cells import MISSING, key, numbers, texts
from ctrp_wishart.data.readers.columns import candidates, choose, find_column
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.options import DrugColumns, refuse_options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

Data = TypeVar("Data", Screen, DrugCovariances)

# Clustering must not see mechanisms, so such columns are covariates only on request.
_NEVER_BY_DEFAULT = (
    "moa|mechanism|target|pathway|class|group|categor|activity|rationale|indication|disease|"
    "name|id$|vendor|distributor|supplier|source|organi[sz]ation|dose|conc|plate|status|smiles|^$"
)
_MOST_LEVELS = 5
_DRUGS_PER_LEVEL = 8


def with_drug_table(data: Data, source: TableSource | None, columns: DrugColumns) -> Data:
    """The data with the annotations of the table at ``source``, if there is one."""
    if source is None:
        refuse_options("a screen without --drugs", asdict(columns))
        return data
    table: Table = open_table(source)
    drugs = _annotated(data.drugs, table, columns.moa_column, columns.covariates)
    origin = replace(
        data.source,
        notes=(*data.source.notes, *table.notes),
        warnings=(*data.source.warnings, *table.warnings),
        checksums=data.source.checksums | table.checksums,
    )
    return replace(data, drugs=drugs, source=origin)


def tidy(values: pd.Series, role: str) -> pd.Series:
    """Marks of a missing value become missing, except in names; targets are joined by ";"."""
    values = values.astype(object)
    if role != "name":
        values = values.mask(values.fillna("").astype(str).str.lower().isin(MISSING))
    if role == "targets":
        values = values.map(lambda cell: re.sub(r"\s*[,;|]\s*", ";", cell), na_action="ignore")
    return values


def _annotated(
    drugs: pd.DataFrame, table: Table, moa_column: str | None, covariates: Sequence[str] | None
) -> pd.DataFrame:
    header = [name for name in table.header if name]
    cells = table.columns(header).apply(texts).astype(object).dropna(how="all")
    known = cells.reindex(_matching_rows(table, cells, drugs)).set_axis(drugs.index)
    drugs = drugs.copy()
    used = [*candidates(table, "drug"), *candidates(table, "name")]
    for role in ("name", "moa", "targets", "smiles", "status"):
        column = choose(table, role, moa_column if role == "moa" else None)
        if column:
            used += [column, *candidates(table, role)]
            values = tidy(known[column], role)
            drugs[role] = values.fillna(drugs[role]) if role in drugs else values
    for name, values in _covariates(table, known, used, covariates).items():
        drugs[COVARIATE_PREFIX + name] = values
        table.notes.append(f"{table.name}: {name!r} is a covariate (--covariates chooses).")
        used.append(name)
    if unused := [repr(name) for name in header if name not in used]:
        table.notes.append(f"{table.name}: columns not used: {some_of(unused, 20)}.")
    return drugs


def _covariates(
    table: Table, known: pd.DataFrame, used: list[str], chosen: Sequence[str] | None
) -> dict[str, pd.Series]:
    """The chosen columns; by default the numeric ones and those with a few levels."""
    if chosen is None:
        names = [name for name in known.columns if name not in used]
        names = [name for name in names if not re.search(_NEVER_BY_DEFAULT, key(name))]
    else:
        names = [find_column(table, name, "--covariates") for name in chosen]
    covariates = {}
    for name in names:
        try:
            values = numbers(table, known[name])
            most_levels = len(known)
        except InputError:
            values = tidy(known[name], "covariate")
            most_levels = min(_MOST_LEVELS, len(known) // _DRUGS_PER_LEVEL)
        if chosen is not None or 1 < values.nunique() <= most_levels:
            covariates[name] = values
    return covariates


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
    unused = labels[~labels.isin(labels.reindex(rows))].dropna().unique()
    if len(unused):
        table.notes.append(f"{table.name}: not in the screen: {some_of(unused)}.")
    repeated = labels[labels.duplicated()].dropna().unique()
    if len(repeated):
        table.notes.append(
            f"{table.name}: the first of several rows is used for {some_of(repeated)}."
        )
    return rows
