"""A row per measurement, or per measurement's replicates."""

import pandas as pd

from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import numbers, texts
from ctrp_wishart.data.readers.columns import choose
from ctrp_wishart.data.readers.layouts.layout import (
    Layout,
    has_columns,
    load_together,
    naming_columns,
    stacked,
)
from ctrp_wishart.data.readers.layouts.response_columns import by_behaviour, by_name
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.refusals import refusal
from ctrp_wishart.data.readers.table import Table

# Breeze's header states no unit, and its doses are in nM.
_BREEZE = ("DRUG_NAME", "CONCENTRATION", "SCREEN_NAME")


def _recognises(table: Table, options: Options) -> bool:
    """Any table that no other layout claims."""
    return True


def _read(table: Table, options: Options) -> Measurements:
    dose = choose(table, "dose", options.dose_column) or _dose_by_unit(table)
    positions = by_name(table, options.response_column)
    drug = choose(table, "drug", options.drug_column)
    sample = choose(table, "sample", options.sample_column)
    if drug and sample and dose and not positions:
        positions = by_behaviour(table, drug, sample, dose)
    if not (drug and sample and dose and positions):
        response = table.header[positions[0]] if positions else None
        raise refusal(table, {"drug": drug, "sample": sample, "dose": dose, "response": response})

    roles = naming_columns(table, drug, sample)
    cells, responses = load_together(table, [*roles.values(), dose], positions)
    rows = pd.DataFrame({role: texts(cells[name]) for role, name in roles.items()}, copy=False)
    response_names = [table.header[position] for position in positions]
    values = [numbers(table, column) for column in responses]
    labels = {"label": response_names} if len(set(response_names)) > 1 else {}
    return Measurements(
        rows=stacked(rows.assign(dose=cells[dose]), values, **labels),
        columns=[*roles.values(), dose, *response_names],
        dose_header=dose,
        response_header=response_names[0],
        dose_unit="nM" if has_columns(table, _BREEZE) else None,
        labels_replicates=True,
    )


def _dose_by_unit(table: Table) -> str | None:
    """Where no header has a word for the dose, the only one that has a molar unit."""
    found = [name for name in table.header if headers.may_be_dose_by_unit(name)]
    return choose(table, "dose", found[0]) if len(found) == 1 else None


LAYOUT = Layout("long", _recognises, _read)
