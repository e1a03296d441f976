"""The user's table of drugs: mechanisms, targets, structures, status and covariates."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import TableSource
from ctrp_wishart.data.containers import COVARIATE_PREFIX, DrugCovariances, Profiles, Screen
from ctrp_wishart.data.readers.cells import key, numbers, texts
from ctrp_wishart.data.readers.columns import candidates, choose, find_column
from ctrp_wishart.data.readers.containers.choosing import DRUG_TABLE_ROLES
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.drug_cells import tidy
from ctrp_wishart.data.readers.drug_columns import smiles_column, status_column, status_in_words
from ctrp_wishart.data.readers.drug_matching import DrugNames
from ctrp_wishart.data.readers.options import DrugColumns, refuse_options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.data.status import is_experimental
from ctrp_wishart.errors import InputError, some_of

Data = TypeVar("Data", Screen, DrugCovariances, Profiles)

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
    table: Table = open_table(source, roles=DRUG_TABLE_ROLES)
    drugs = _annotated(data.drugs, table, columns)
    origin = replace(
        data.source,
        notes=(*data.source.notes, *table.notes),
        warnings=(*data.source.warnings, *table.warnings),
        checksums=data.source.checksums | table.checksums,
    )
    return replace(data, drugs=drugs, source=origin)


def _annotated(drugs: pd.DataFrame, table: Table, columns: DrugColumns) -> pd.DataFrame:
    header = [name for name in table.header if name]
    loaded = table.columns(header)
    cells = pd.DataFrame({name: texts(loaded[name]).astype(object) for name in header})
    cells = cells.dropna(how="all")
    if cells.empty:
        raise table.error("it lists no drug. Give it a header, and a row for each drug.")
    names = DrugNames(table, cells)
    rows = _RowsOfDrugs(table, drugs["name"], names.rows_of(drugs))

    drugs = drugs.copy()
    used = [*candidates(table, "drug"), *candidates(table, "name"), *names.synonym_columns]
    for role, column in _columns_by_role(table, cells, columns).items():
        used += [column, *candidates(table, role)]
        values = _annotation(rows, cells[column], role)
        drugs[role] = values.fillna(drugs[role]) if role in drugs else values
        if role == "status":
            _check_status(table, values, column)
    if names.synonym_columns:
        drugs["synonyms"] = rows.united(names.synonyms())
        listed = some_of(map(repr, names.synonym_columns))
        table.notes.append(f"{table.name}: synonyms are taken from {listed}.")

    known = pd.DataFrame({name: rows.first(tidy(cells[name], "covariate")) for name in header})
    for name, values in _covariates(table, known, used, columns.covariates).items():
        rows.check_agreement(tidy(cells[name], "covariate"))
        drugs[COVARIATE_PREFIX + name] = values
        table.notes.append(f"{table.name}: {name!r} is a covariate (--covariates chooses).")
        used.append(name)
    unused = [repr(name) for name in header if name not in used]
    if unused:
        table.notes.append(f"{table.name}: columns not used: {some_of(unused, 20)}.")
    return drugs


class _RowsOfDrugs:
    """Makes one value for each drug from the cells of its rows, of which it may have several."""

    def __init__(self, table: Table, names: pd.Series, rows: dict[str, list[int]]) -> None:
        self._table = table
        self.names = names
        self._rows = [row for own in rows.values() for row in own]
        self._drugs = [drug for drug, own in rows.items() for _ in own]
        repeated = [names[drug] for drug, own in rows.items() if len(own) > 1]
        if repeated:
            table.notes.append(f"{table.name}: several rows are merged for {some_of(repeated)}.")

    def first(self, cells: pd.Series) -> pd.Series:
        """Each drug's first filled cell."""
        filled = self._filled(cells)
        return filled[~filled.index.duplicated()].reindex(self.names.index)

    def united(self, cells: pd.Series) -> pd.Series:
        """Each drug's distinct items, from cells that join theirs by ";"."""
        items = self._filled(cells).groupby(level=0).agg(";".join).astype(object)
        distinct = items.map(lambda joined: ";".join(dict.fromkeys(joined.split(";"))))
        return distinct.reindex(self.names.index)

    def own_name_or_first(self, cells: pd.Series) -> pd.Series:
        """Of a drug's several names, the one that the screen uses, or else the first."""
        filled = self._filled(cells)
        is_own = filled.map(key).to_numpy() == self.names[filled.index].map(key).to_numpy()
        ordered: pd.Series = pd.concat([filled[is_own], filled[~is_own]])
        return ordered[~ordered.index.duplicated()].reindex(self.names.index)

    def check_agreement(self, cells: pd.Series) -> None:
        """Warn of the drugs whose rows differ in this column."""
        n_values = self._filled(cells).map(str.casefold).groupby(level=0).nunique()
        torn = self.names[n_values.index[n_values > 1]]
        if len(torn):
            self._table.warnings.append(
                f"{self._table.name}: the rows of {some_of(torn)} conflict in {cells.name!r}, and "
                "the first value is used. Keep only the right one."
            )

    def _filled(self, cells: pd.Series) -> pd.Series:
        return cells.loc[self._rows].set_axis(self._drugs).dropna()


def _columns_by_role(table: Table, cells: pd.DataFrame, given: DrugColumns) -> dict[str, str]:
    found = {
        "name": choose(table, "name"),
        "moa": choose(table, "moa", given.moa_column),
        "targets": choose(table, "targets", given.target_column),
        "smiles": smiles_column(table, cells, given.smiles_column),
        "status": status_column(table, given.status_column, given.covariates or ()),
    }
    return {role: column for role, column in found.items() if column}


def _annotation(rows: _RowsOfDrugs, cells: pd.Series, role: str) -> pd.Series:
    """Each drug's value of a role, from the column that plays it."""
    values = tidy(cells, role)
    if role == "name":
        return rows.own_name_or_first(values)
    if role == "targets":
        return rows.united(values)
    if role == "status":
        values = status_in_words(values, str(cells.name))
    rows.check_agreement(values.rename(str(cells.name)))
    return rows.first(values)


def _check_stray_text(table: Table, cells: pd.Series) -> None:
    """Warn where a few cells keep a column of numbers from being a numeric covariate."""
    filled = cells.dropna()
    stray = filled[pd.to_numeric(filled, errors="coerce").isna()]
    if 0 < len(stray) < len(filled) / 2:
        table.warnings.append(
            f"{table.name}: column {cells.name!r} is read as text because of "
            f"{some_of(map(repr, stray.unique()), 3)}. If it is a numeric covariate, correct that."
        )


def _check_status(table: Table, status: pd.Series, column: str) -> None:
    """Report statuses that are not understood. Where most are not, the column may be wrong."""
    unknown = status[np.isnan(is_experimental(status))].dropna()
    if len(unknown):
        messages = table.warnings if len(unknown) >= status.count() / 2 else table.notes
        spellings = some_of(map(repr, unknown.unique()))
        messages.append(
            f"{table.name}: in {column!r}, the status {spellings} is not known, "
            "and counts as missing. Write approved, clinical or experimental, or give "
            "--status-column."
        )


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
            _check_stray_text(table, known[name])
            values = tidy(known[name], "covariate")
            most_levels = min(_MOST_LEVELS, len(known) // _DRUGS_PER_LEVEL)
        if chosen is not None or 1 < values.nunique() <= most_levels:
            covariates[name] = values
    return covariates
