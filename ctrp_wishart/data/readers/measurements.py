"""What a layout finds in a table, before any of it is checked."""

from dataclasses import dataclass, field

import pandas as pd

from ctrp_wishart.common.types import BoolArray


@dataclass(frozen=True)
class Measurements:
    """A table's measurements as they stand, and what its layout proposes about them."""

    rows: pd.DataFrame
    """One row per measurement, indexed by its row in the table, which several may share.

    It has ``drug_id`` and ``sample`` (from ``texts``), ``dose`` (numbers, or cells such as
    "10 nM" or "DMSO") and ``response`` (numbers). It may have the drug's ``name``, ``moa``,
    ``targets`` and ``smiles``; the signal of the row's own ``control`` and ``blank``; and the
    ``dose_unit`` and ``label`` (as from ``texts``), which tells apart the values of one row.
    """
    columns: list[str]
    """The table's columns that the layout has used. The checks look through the others."""
    dose_header: str = ""
    response_header: str = ""
    dose_unit: str | None = None
    """The layout's usual unit, as for ``--dose-unit``. One that the table states comes first."""
    response_unit: str | None = None
    """The layout's usual scale, as for ``--response-unit``."""
    set_aside: dict[str, BoolArray] = field(default_factory=dict)
    """Measurements that take no part, by a reason that reads on from "12 rows"."""
    labels_replicates: bool = False
    """Whether ``label`` names columns that were taken for replicates of the response."""
