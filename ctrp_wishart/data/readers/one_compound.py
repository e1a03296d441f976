"""A table without a column of drugs, whose rows are all of one compound."""

from dataclasses import replace
from pathlib import PurePath

import pandas as pd

from ctrp_wishart.data.readers.cells import texts, words
from ctrp_wishart.data.readers.checks.marks import is_constant_within
from ctrp_wishart.data.readers.columns import candidates, find_column
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.summaries.censored import holds_numbers
from ctrp_wishart.data.readers.table import Table

_FILE_ENDINGS = {
    ".csv", ".tsv", ".txt", ".gz", ".bz2", ".xz", ".zip", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods",
    ".parquet", ".feather", ".rds", ".rdata",
}  # fmt: skip
_NOT_OF_DRUGS = {
    "well", "plate", "barcode", "row", "rep", "replicate", "run", "batch", "date", "time", "qc",
    "flag", "unit", "units", "comment", "comments", "note", "notes",
}  # fmt: skip


def compound_name(table: Table) -> str:
    """The name of a table's only compound, which is the file's, with a note."""
    path = PurePath(table.name)
    while path.suffix.lower() in _FILE_ENDINGS:
        path = PurePath(path.stem)
    name = path.name if table.checksums else "compound"
    table.notes.append(
        f"{table.name}: no column names a drug, so all rows are of one compound, called {name!r}. "
        "--drug-column names a column of drugs."
    )
    return name


def names_no_drug(table: Table, options: Options) -> bool:
    """Whether a table has samples, and no column that names drugs or might do so."""
    if options.drug_column or candidates(table, "drug"):
        return False
    sample_columns = candidates(table, "sample")
    if options.sample_column:
        sample_columns = [find_column(table, options.sample_column, "--sample-column")]
    if not sample_columns:
        return False
    columns = table.at(list(range(len(table.header))))
    samples = texts(columns[table.header.index(sample_columns[0])])
    known = {options.dose_column, *candidates(table, "dose")}
    others = [own for own in columns if own.name not in known and not holds_numbers(own)]
    others = [own for own in others if not _NOT_OF_DRUGS & set(words(str(own.name)))]
    return all(is_constant_within(texts(own), samples) for own in others)


def with_compound(table: Table) -> Table:
    """The table with a last column "drug", which has the same name in every row."""
    name = compound_name(table)
    added = len(table.header)

    def load(positions: list[int]) -> list[pd.Series]:
        own = [position for position in positions if position != added] or [0]
        loaded = dict(zip(own, table.load(own), strict=True))
        loaded[added] = pd.Series(name, loaded[own[0]].index)
        return [loaded[position] for position in positions]

    return replace(table, header=[*table.header, "drug"], load=load)
