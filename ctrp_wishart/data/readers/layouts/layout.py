"""What a layout is, and the steps that several layouts share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.data.readers.cells import key, texts
from ctrp_wishart.data.readers.columns import candidates, find_column
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table

# In a table of responses, these may as well describe the sample.
_NOT_SURELY_OF_THE_DRUG = ("name", "class")


def _keep_all_columns(table: Table, where: Mapping[str, ArrayLike]) -> Mapping[str, ArrayLike]:
    return where


@dataclass(frozen=True)
class Layout:
    """One way of laying out a screen."""

    name: str
    """Its name for ``--format``."""
    recognises: Callable[[Table, Options], bool]
    read: Callable[[Table, Options], Measurements]
    filter_columns: Callable[[Table, Mapping[str, ArrayLike]], Mapping[str, ArrayLike]] = (
        _keep_all_columns
    )
    """Applies the conditions of ``--where`` that are about headers, and returns the others."""


def has_columns(table: Table, names: Sequence[str]) -> bool:
    """Whether the header has all these names, in any case and spacing."""
    return {key(name) for name in names} <= {key(name) for name in table.header}


def fixed_columns(table: Table, names: Sequence[str], layout: str) -> pd.DataFrame:
    """The columns that a layout always has, under its own spelling of their names."""
    found = [find_column(table, name, f"--format {layout}") for name in names]
    return table.columns(found).set_axis(list(names), axis=1)


def naming_columns(table: Table, drug: str, sample: str) -> dict[str, str]:
    """By role, the columns that name a row's drug and sample, or say more of the drug."""
    roles = {"drug_id": drug, "sample": sample}
    for role in ("name", "moa", "targets", "smiles"):
        found = [name for name in candidates(table, role) if name not in roles.values()]
        if found and key(found[0]) not in _NOT_SURELY_OF_THE_DRUG:
            roles[role] = found[0]
            table.notes.append(f"{table.name}: column {found[0]!r} gives the drug's {role}.")
    return roles


def load_together(
    table: Table, names: list[str], positions: list[int]
) -> tuple[dict[str, pd.Series], list[pd.Series]]:
    """Columns by name, and others by position since their names may repeat, in one pass."""
    named = dict(zip(names, table.positions(names), strict=True))
    wanted = sorted({*named.values(), *positions})
    loaded = dict(zip(wanted, table.at(wanted), strict=True))
    return {name: loaded[at] for name, at in named.items()}, [loaded[at] for at in positions]


def stacked(rows: pd.DataFrame, responses: list[pd.Series], **by_column: list[str]) -> pd.DataFrame:
    """``rows`` once for each column of responses, with what ``by_column`` says of that column."""
    if len(responses) > 1:
        rows = rows.take(np.tile(np.arange(len(rows)), len(responses)))
    column_of_row = np.repeat(np.arange(len(responses)), len(responses[0]))
    added = {
        name: texts(pd.Series(values)).array.take(column_of_row)
        for name, values in by_column.items()
    }
    return rows.assign(response=np.concatenate(responses), **added)
