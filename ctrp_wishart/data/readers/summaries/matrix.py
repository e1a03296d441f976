"""Samples × drugs, or drugs × samples."""

import re

import numpy as np
import pandas as pd

from ctrp_wishart.data.readers.cells import key, texts, words
from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.sample_ids import describing_columns, sample_details
from ctrp_wishart.data.readers.summaries.censored import holds_names, holds_numbers, summary_cells
from ctrp_wishart.data.readers.summaries.found import Stated, Summaries
from ctrp_wishart.data.readers.summaries.long import drug_rows, summary_columns
from ctrp_wishart.data.readers.summaries.measures import column_measure, without_measure
from ctrp_wishart.data.readers.summaries.orientation import has_samples_in_rows
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_DEPMAP_HEADER = re.compile(r"(?P<name>.+?)\s*\((BRD|CTRP|GDSC\d?|PRC|DPC)[:-][^()]+\)")
_OF_IDS = {"id", "cid", "sid", "nsc", "cosmic", "index", "unnamed", "number", "no"}


def read_matrix(table: Table, drug: str | None, sample: str | None, stated: Stated) -> Summaries:
    """The matrix whose rows are named by the column ``drug`` or ``sample``, or its first."""
    columns = table.at(list(range(len(table.header))))
    describing = {drug, sample, *describing_columns(table).values()}
    for role in ("name", "moa", "targets", "smiles"):
        describing.update(candidates(table, role))
    is_label = [_is_label(column, at, describing) for at, column in enumerate(columns)]
    labels = [column for column, own in zip(columns, is_label, strict=True) if own]
    numeric = [column for column, own in zip(columns, is_label, strict=True) if not own]
    if not labels or not numeric:
        raise table.error(
            "a matrix needs a column that names its rows, and columns of numbers. If one of "
            f"{table.header[:8]} has the names, give it as --sample-column or --drug-column."
        )
    if all(re.fullmatch(r"-?\d*[.,]\d+", str(column.name)) for column in numeric):
        raise table.error("its first row holds values. Add a header that names the columns.")
    corner = sample or drug or _first_names(labels)
    row_names = texts(next(column for column in labels if column.name == corner))
    numeric, column_names, measure = _of_one_measure(table, numeric, stated.response_column)
    by_corner = bool(sample) if sample or drug else None
    distinct_rows = list(row_names.dropna().unique())
    in_rows = has_samples_in_rows(table, distinct_rows, column_names, by_corner, stated)
    _check_repeats(table, column_names)

    used = [corner, *(str(column.name) for column in numeric)]
    details = None
    if in_rows:
        by_row = pd.DataFrame({"sample": row_names})
        by_column = {"drug_id": column_names, "name": [_drug_name(own) for own in column_names]}
        details = sample_details(table, row_names)
        used += describing_columns(table).values()
    else:
        by_row, of_drugs = drug_rows(table, corner, str(numeric[0].name))
        by_column = {"sample": column_names}
        used += of_drugs

    rows = pd.concat([summary_cells(table, column) for column in numeric])
    row_of_cell = np.tile(np.arange(len(by_row)), len(numeric))
    column_of_cell = np.repeat(np.arange(len(numeric)), len(by_row))
    for role in by_row.columns:
        rows[role] = by_row[role].array.take(row_of_cell)
    for role, names in by_column.items():
        rows[role] = texts(pd.Series(names)).array.take(column_of_cell)
    return Summaries(rows, used, measure or corner, details)


def _is_label(column: pd.Series, position: int, describing: set[str | None]) -> bool:
    """Whole numbers are ids in the first column, and under a header that says so."""
    name = str(column.name)
    if not holds_numbers(column) or name in describing:
        return True
    may_be_ids = position == 0 or not name or _OF_IDS & set(words(name))
    return bool(may_be_ids) and holds_names(column)


def _first_names(labels: list[pd.Series]) -> str:
    """The first column of text, since one of numbers before it may only count the rows."""
    of_text = [column for column in labels if not holds_numbers(column)]
    distinct = [column for column in of_text if column.nunique() > len(column) / 2]
    return str((distinct or labels)[0].name)


def _of_one_measure(
    table: Table, columns: list[pd.Series], given: str | None
) -> tuple[list[pd.Series], list[str], str]:
    """The columns to read, their names, and a header like "erlotinib AUC" if most are such."""
    if given is not None:
        asked = column_measure(given)
        chosen = [own for own in columns if key(str(own.name)) == key(given)]
        columns = chosen or [own for own in columns if asked and _kind(own) == asked.name]
        if not columns:
            raise table.error(
                f"--response-column: there is no column {given!r} among {table.header[:20]}. "
                "To say what a matrix holds, give --measure."
            )
    headers = [str(column.name) for column in columns]
    measured = [name for name in summary_columns(table) if name in headers]
    if 2 * len(measured) <= len(set(headers)):
        return columns, headers, ""
    best = measured[0]
    columns = [own for own in columns if column_measure(str(own.name)) == column_measure(best)]
    names = [without_measure(str(own.name)) or str(own.name) for own in columns]
    if len(columns) < len(headers):
        table.warnings.append(
            f"{table.name}: only the {len(columns)} columns of the measure and unit of {best!r} "
            "are read. --response-column names another measure, such as IC50."
        )
    return columns, names, best


def _kind(column: pd.Series) -> str | None:
    measure = column_measure(str(column.name))
    return measure.name if measure else None


def _drug_name(header: str) -> str:
    match = _DEPMAP_HEADER.fullmatch(header)
    return match["name"] if match else header


def _check_repeats(table: Table, names: list[str]) -> None:
    headers = pd.Index([name for name in names if name])
    if headers.has_duplicates:
        table.warnings.append(
            f"{table.name}: several columns are named {some_of(headers[headers.duplicated()])}, "
            "and are averaged as replicates. If they are none, rename them."
        )
