"""The columns that give a sample's other names, its ids and its lineage."""

import pandas as pd

from ctrp_wishart.data.readers.cells import key, texts
from ctrp_wishart.data.readers.drug_cells import tidy
from ctrp_wishart.data.readers.table import Table

# By the column of ``Profiles.samples``, in order of preference.
_HEADERS = {
    "name": (
        "cell line name", "cell line", "cell line display name", "stripped cell line name",
        "ccl name", "cell name", "model name", "primary cell line name",
    ),
    "ccle_name": ("ccle name", "ccle cell line name", "ccle id"),
    "depmap_id": ("depmap id", "arxspan id"),
    "sanger_id": ("sanger model id", "sanger id", "sidm"),
    "cosmic_id": ("cosmic id", "cosmic"),
    "rrid": ("rrid", "cellosaurus id", "cvcl"),
    "lineage": (
        "lineage", "oncotree lineage", "lineage 1", "tcga desc", "tissue", "primary tissue",
        "diagnosis",
        "primary site", "cancer type", "panel name",
    ),
}  # fmt: skip


def describing_columns(table: Table) -> dict[str, str]:
    """By the column of ``Profiles.samples``, the header that gives it."""
    by_key = {key(name): name for name in table.header if table.header.count(name) == 1}
    found = {}
    for role, usual in _HEADERS.items():
        present = [by_key[key(name)] for name in usual if key(name) in by_key]
        if present:
            found[role] = present[0]
    return found


def sample_details(table: Table, samples: pd.Series) -> pd.DataFrame | None:
    """What the table says of each sample. ``samples`` are names, indexed by the table's rows."""
    headers = describing_columns(table)
    if not headers:
        return None
    first_rows = samples.dropna().drop_duplicates()
    cells = table.columns(headers.values()).loc[first_rows.index]
    details = pd.DataFrame({role: tidy(texts(cells[name]), role) for role, name in headers.items()})
    return details.set_axis(pd.Index(first_rows.astype(str), name="sample")).sort_index()
