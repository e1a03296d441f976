"""From a file of curves or of summaries to Profiles."""

import pandas as pd

from ctrp_wishart.common.types import TableSource
from ctrp_wishart.data.containers import Profiles, Screen, Source
from ctrp_wishart.data.profiles import aligned, profiles_of_screen
from ctrp_wishart.data.readers.cells import numbers, texts
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.drug_table import with_drug_table
from ctrp_wishart.data.readers.layouts.layout import has_columns, naming_columns
from ctrp_wishart.data.readers.options import DrugColumns
from ctrp_wishart.data.readers.screens import drugs_of, read_screen


def read_profiles(
    source: TableSource | Screen | Profiles, *, drugs: TableSource | None = None
) -> Profiles:
    """Read one number per sample and drug, from a screen or GDSC's fitted table."""
    if isinstance(source, Profiles):
        return with_drug_table(aligned(source), drugs, DrugColumns())
    if isinstance(source, Screen):
        return with_drug_table(profiles_of_screen(source), drugs, DrugColumns())
    table = open_table(source)
    if not has_columns(table, ["DRUG_ID", "CELL_LINE_NAME", "AUC"]):
        return profiles_of_screen(read_screen(source, drugs=drugs))
    roles = naming_columns(table, "DRUG_ID", "CELL_LINE_NAME")
    cells = table.columns([*roles.values(), "AUC"])
    rows = pd.DataFrame({role: texts(cells[name]) for role, name in roles.items()})
    long = rows.astype({"sample": str, "drug_id": str}).assign(auc=numbers(table, cells["AUC"]))
    values = long.pivot_table("auc", "sample", "drug_id")
    origin = Source(table.name, "summaries", "AUC", tuple(table.notes))
    profiles = Profiles(values, drugs_of(table, rows, list(values.columns)), origin)
    return with_drug_table(profiles, drugs, DrugColumns())
