"""An R data frame, or a matrix with names, as a table."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.containers.choosing import looks_like_a_screen, suitability
from ctrp_wishart.data.readers.containers.frames import from_frame
from ctrp_wishart.data.readers.containers.r_matrices import loose_matrices, matrix_sets
from ctrp_wishart.data.readers.containers.r_objects import RValue, read_r_objects, refuse_s4
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

_ROW_NAMES = "row names"
_ANNOTATIONS = ("moa", "targets", "smiles", "status")


def from_r(path: Path, sheet: str | None, roles: Sequence[str]) -> Table:
    """The object named ``sheet``, or else the one whose columns suit the roles best."""
    objects = read_r_objects(path)
    values = tabular_objects(objects)
    if not values:
        if matrix_sets(objects) or loose_matrices(objects):
            raise matrices_are_no_table(path.name)
        refuse_s4(path.name, objects)
        raise InputError(f"{path.name} holds no data frame. Save one with saveRDS().")
    if sheet is None or list(values) == [""]:
        chosen = _most_suitable(path.name, values, roles)
    elif sheet in values:
        chosen = sheet
    else:
        raise InputError(f"{path.name} has no data frame {sheet!r}. Choose from {some_of(values)}.")
    table = _table(path.name, values[chosen])
    if len(values) > 1:
        others = [repr(name) for name in values if name != chosen]
        table.notes.append(
            f"{path.name}: R data frame {chosen!r}, and not {some_of(others)} (--sheet chooses)."
        )
    else:
        table.notes.append(f"{path.name}: an R data frame.")
    return table


def tabular_objects(objects: dict[str, RValue]) -> dict[str, RValue]:
    """The data frames and named matrices among the objects, and within their lists."""
    sets = matrix_sets(objects)
    covariances = dict(loose_matrices(objects))
    found = {}
    for name, value in objects.items():
        if name in sets or (name or "1") in covariances:
            continue
        if _is_tabular(value):
            found[name] = value
        elif value.is_list:
            prefix = f"{name}$" if name else ""
            found |= {prefix + key: part for key, part in value.entries() if _is_tabular(part)}
    return found


def matrices_are_no_table(name: str) -> InputError:
    """The error for a file of matrices where a table is wanted."""
    return InputError(
        f"{name} holds matrices, not a table. Read it with read_matrices(), or --format matrices."
    )


def _is_tabular(value: RValue) -> bool:
    is_matrix = value.is_vector and len(value.shape) == 2
    return value.is_data_frame or (is_matrix and bool(value.dimension_names()[1]))


def _most_suitable(name: str, values: dict[str, RValue], roles: Sequence[str]) -> str:
    if len(values) == 1:
        return next(iter(values))
    scores = {key: suitability(_table(name, value), roles) for key, value in values.items()}
    best = [key for key, score in scores.items() if score == max(scores.values())]
    if len(best) > 1:
        raise InputError(
            f"{name} holds several data frames: {some_of(best)}. Name one with --sheet "
            "(sheet= in Python), or save one alone."
        )
    return best[0]


def _table(name: str, value: RValue) -> Table:
    columns = _columns("", value)
    row_names = _row_names(value)
    if row_names:
        columns.insert(0, pd.Series(row_names, name=_ROW_NAMES))
    if not columns or columns[0].empty:
        raise InputError(f"{name} holds an empty data frame. Check what was saved.")
    table = from_frame(name, pd.concat(columns, axis=1))
    if row_names and _annotates_unnamed_drugs(table):
        table.header[0] = "drug"
        table.notes.append(f"{name}: the row names are taken as the column 'drug'.")
    if value.is_data_frame:
        nested = [repr(key) for key, part in value.entries() if not _columns(key, part)]
        if nested:
            table.notes.append(f"{name}: the list column {some_of(nested)} is not read.")
    return table


def _columns(name: str, value: RValue) -> list[pd.Series]:
    """A vector is one column. A matrix or data frame is several, whose names follow ``name``."""
    prefix = f"{name}." if name else ""
    if value.is_data_frame:
        return [column for key, part in value.entries() for column in _columns(prefix + key, part)]
    if not value.is_vector:
        return []
    cells = value.column()
    if len(value.shape) != 2 or (name and value.shape[1] == 1):
        return [cells.rename(name)]
    n_rows, n_columns = value.shape
    keys = value.dimension_names()[1] or [str(number + 1) for number in range(n_columns)]
    return [
        cells.iloc[at * n_rows : (at + 1) * n_rows].reset_index(drop=True).rename(prefix + key)
        for at, key in enumerate(keys)
    ]


def _row_names(value: RValue) -> list[str]:
    """Empty where R merely numbers the rows."""
    if not value.is_data_frame:
        return value.dimension_names()[0]
    names = value.attribute("row.names")
    return names.texts() if names is not None and names.is_text else []


def _annotates_unnamed_drugs(table: Table) -> bool:
    if candidates(table, "drug") or candidates(table, "name") or looks_like_a_screen(table):
        return False
    return any(candidates(table, role) for role in _ANNOTATIONS)
