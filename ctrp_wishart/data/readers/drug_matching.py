"""Which rows of a drug table describe each drug of a screen."""

import re
from collections import defaultdict
from collections.abc import Callable

import pandas as pd

from ctrp_wishart.data.readers.cells import key
from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.drug_cells import listed_names
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_SYNONYM_HEADER = re.compile(
    r"synonym|alias|^aka$|alsoknownas|(brand|trade|other|alt|alternate|alternative|generic)names?$"
)
# "Ibrutinib (PCI-32765)", but not "JQ1 (+)" or "Nutlin (R)".
_TWO_NAMES = re.compile(r"(?P<outer>.*\S)\s*[(\[](?P<inner>[^()\[\]]{3,})[)\]]")


class DrugNames:
    """Every name under which a drug table knows its rows."""

    def __init__(self, table: Table, cells: pd.DataFrame) -> None:
        self._table = table
        self._cells = cells
        self._name_columns = candidates(table, "name")
        named = [*candidates(table, "drug"), *self._name_columns]
        self._columns = list(dict.fromkeys([*named, cells.columns[0]]))
        # Rows with one id are one drug. A row without an id stands alone.
        own_numbers = "row " + cells.index.to_series().astype(str)
        self._ids = cells[self._columns[0]].fillna(own_numbers)
        self._rows_of_id = _rows_by_label(self._ids)

        self._lists = [name for name in cells.columns if _SYNONYM_HEADER.search(key(name))]
        self._lists = [name for name in self._lists if name not in self._columns]
        self._one_to_a_row = [
            name
            for name in self._name_columns
            if cells[name].groupby(self._ids).nunique().max() > 1
        ]

    @property
    def synonym_columns(self) -> list[str]:
        """The columns that list synonyms, or that name one drug differently on several rows."""
        return [*self._lists, *self._one_to_a_row]

    def synonyms(self) -> pd.Series:
        """Each row's synonyms, joined by ";"."""
        found: dict[int, list[str]] = defaultdict(list)
        for column in self.synonym_columns:
            filled = self._cells[column].dropna()
            for row, cell in zip(filled.index, filled, strict=True):
                found[row] += listed_names(cell) if column in self._lists else [cell]
        joined = {row: ";".join(dict.fromkeys(names)) for row, names in found.items() if names}
        return pd.Series(joined, dtype=object).reindex(self._cells.index)

    def rows_of(self, drugs: pd.DataFrame) -> dict[str, list[int]]:
        """By id, the rows of each drug that has any. Ids and names come before synonyms."""
        spellings = {str(drug): [str(drug), name] for drug, name in drugs["name"].items()}
        rows: dict[str, list[int]] = {}
        for form in (str, key):
            for column in self._columns:
                lookup = self._lookup(column, form)
                for drug, own in spellings.items():
                    found = [lookup[form(name)] for name in own if form(name) in lookup]
                    if found and drug not in rows:
                        rows[drug] = found[0]
        unmatched = {drug: own for drug, own in spellings.items() if drug not in rows}
        if unmatched:
            rows |= self._rows_by_synonym(unmatched)
        self._report(drugs["name"], rows)
        return rows

    def _lookup(self, column: str, form: Callable[[str], str]) -> dict[str, list[int]]:
        """The rows under each label of a column, but for labels that different drugs share."""
        typed = self._cells[column].dropna()
        spelling_of = typed.str.casefold().to_dict()
        id_of = self._ids.to_dict()
        lookup = {}
        for label, rows in _rows_by_label(typed.map(form)).items():
            ids = {id_of[row] for row in rows}
            # Without punctuation, (+)-JQ1 and (-)-JQ1 would be one.
            is_blurred = len({spelling_of[row] for row in rows}) > 1
            if not label or (len(ids) > 1 and (is_blurred or column in self._one_to_a_row)):
                continue
            lookup[label] = self._rows_with(ids) if column in self._name_columns else rows
        return lookup

    def _rows_by_synonym(self, spellings: dict[str, list[str]]) -> dict[str, list[int]]:
        names, synonyms, bracketed = self._ids_by_other_names()
        rows = {}
        joined = []
        shared = []
        for drug, own in spellings.items():
            ids: set[str] = set()
            for name in own:
                for part in (name, _outer(name)):
                    ids |= names[key(part)] or synonyms[key(part)] | bracketed[key(part)]
                # Two brackets alone prove nothing: both may say "hydrochloride".
                ids |= names[key(_inner(name))] or synonyms[key(_inner(name))]
            if self._are_one_drug(ids):
                rows[drug] = self._rows_with(ids)
                joined.append(f"{own[-1]} to {min(ids)}")
            elif ids:
                shared.append(own[-1])
        if joined:
            self._table.notes.append(
                f"{self._table.name}: joined by a synonym or part of a name: {some_of(joined)}."
            )
        if shared:
            self._table.warnings.append(
                f"{self._table.name}: {some_of(shared)} could be several of its drugs, and is "
                "joined to none. Spell the right one as in the screen."
            )
        return rows

    def _ids_by_other_names(self) -> tuple[dict[str, set[str]], ...]:
        """The ids under the key of each name, of each synonym, and of each name in brackets."""
        names: dict[str, set[str]] = defaultdict(set)
        synonyms: dict[str, set[str]] = defaultdict(set)
        bracketed: dict[str, set[str]] = defaultdict(set)
        for column in self._columns:
            labels = self._cells[column].dropna()
            for name, drug in zip(labels, self._ids[labels.index], strict=True):
                names[key(name)].add(drug)
                synonyms[key(_outer(name))].add(drug)
                bracketed[key(_inner(name))].add(drug)
        listed = self.synonyms().dropna()
        for cell, drug in zip(listed, self._ids[listed.index], strict=True):
            for name in cell.split(";"):
                synonyms[key(name)].add(drug)
        for ids_by_name in (names, synonyms, bracketed):
            ids_by_name.pop("", None)
        return names, synonyms, bracketed

    def _are_one_drug(self, ids: set[str]) -> bool:
        """GDSC, for one, lists a drug under several ids with the same name."""
        if len(ids) <= 1 or not self._name_columns:
            return len(ids) == 1
        names = self._cells[self._name_columns[0]].loc[self._rows_with(ids)]
        return bool(names.notna().all()) and names.nunique() == 1

    def _rows_with(self, ids: set[str]) -> list[int]:
        return sorted(row for drug in ids for row in self._rows_of_id[drug])

    def _report(self, names: pd.Series, rows: dict[str, list[int]]) -> None:
        table = self._table
        if not rows:
            raise table.error(
                f"no row matches a drug such as {some_of(names, 3)}. "
                "Give it a column drug_id or name, spelt as in the screen."
            )
        lacking = names[~names.index.isin(list(rows))]
        if len(lacking):
            table.warnings.append(f"{table.name} has no row for {some_of(lacking)}.")
        labels = self._cells[self._columns[0]]
        used = labels.loc[[row for own in rows.values() for row in own]]
        unused = labels[~labels.isin(used)].dropna().unique()
        if len(unused):
            table.notes.append(f"{table.name}: not in the screen: {some_of(unused)}.")


def _rows_by_label(labels: pd.Series) -> dict[str, list[int]]:
    rows: dict[str, list[int]] = {}
    for row, label in zip(labels.index, labels, strict=True):
        rows.setdefault(label, []).append(row)
    return rows


def _outer(name: str) -> str:
    match = _TWO_NAMES.fullmatch(name)
    return match["outer"] if match else name


def _inner(name: str) -> str:
    match = _TWO_NAMES.fullmatch(name)
    return match["inner"] if match else ""
