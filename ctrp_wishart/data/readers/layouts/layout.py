"""What a layout is, and the steps that several layouts share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.data.readers.cells import key, texts
from ctrp_wishart.data.readers.checks.units import to_viability
from ctrp_wishart.data.readers.columns import candidates, find_column, require
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table

# In a table of responses, these may as well describe the sample.
_NOT_SURELY_OF_THE_DRUG = ("name", "class")


@dataclass(frozen=True)
class Layout:
    """One way of laying out a screen."""

    name: str
    """Its name for ``--format``."""
    recognises: Callable[[Table, Options], bool]
    read: Callable[[Table, Options], pd.DataFrame]
    """Gives drug_id, sample, dose (µM) and response, and what the table says of each drug."""


def has_columns(table: Table, names: Sequence[str]) -> bool:
    """Whether the header has all these names, in any case and spacing."""
    return {key(name) for name in names} <= {key(name) for name in table.header}


def fixed_columns(table: Table, names: Sequence[str], layout: str) -> pd.DataFrame:
    """The columns that a layout always has, under its own spelling of their names."""
    found = [find_column(table, name, f"--format {layout}") for name in names]
    return table.columns(found).set_axis(list(names), axis=1)


def identified(
    table: Table, options: Options, others: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each row's drug, sample and what it says of the drug; and the cells of ``others``."""
    roles = {
        "drug_id": require(table, "drug", options.drug_column),
        "sample": require(table, "sample", options.sample_column),
    }
    for role in ("name", "moa", "targets", "smiles"):
        found = [name for name in candidates(table, role) if name not in roles.values()]
        if found and key(found[0]) not in _NOT_SURELY_OF_THE_DRUG:
            roles[role] = found[0]
            table.notes.append(f"{table.name}: column {found[0]!r} gives the drug's {role}.")
    cells = table.columns([*roles.values(), *others])
    return pd.DataFrame({role: texts(cells[name]) for role, name in roles.items()}), cells


def stacked(table: Table, frames: list[pd.DataFrame], unit: str | None) -> pd.DataFrame:
    """The rows of several columns of responses as one table of viabilities."""
    rows = pd.concat(frames)
    viability = to_viability(table, rows["response"], "the response", unit)
    return rows.assign(response=viability.to_numpy())
