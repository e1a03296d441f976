"""A row per drug and sample, and a column per concentration."""

import pandas as pd

from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import key, numbers, numbers_if_any, texts
from ctrp_wishart.data.readers.columns import candidates, choose
from ctrp_wishart.data.readers.control_names import is_control_name
from ctrp_wishart.data.readers.layouts.dose_headers import (
    DoseColumn,
    find_dose_columns,
    without_replicate,
)
from ctrp_wishart.data.readers.layouts.layout import Layout, load_together, naming_columns, stacked
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.refusals import refusal
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of


def _recognises(table: Table, options: Options) -> bool:
    dose_columns = find_dose_columns(table.header)
    stating_a_dose = {table.header[position] for position in dose_columns}
    has_a_column_of_doses = set(candidates(table, "dose")) - stating_a_dose
    return len(dose_columns) > 1 and not (options.dose_column or has_a_column_of_doses)


def _read(table: Table, options: Options) -> Measurements:
    dose_columns = find_dose_columns(table.header)
    if not dose_columns:
        raise table.error("no header is a concentration. Name the columns like '10 nM'.")
    drug = choose(table, "drug", options.drug_column)
    sample = choose(table, "sample", options.sample_column)
    if not (drug and sample):
        taken = {table.header[position]: table.header[position] for position in dose_columns}
        raise refusal(table, {"drug": drug, "sample": sample, **taken})

    roles = naming_columns(table, drug, sample)
    controls = _control_columns(table, options, dose_columns)
    treated = {at: column for at, column in dose_columns.items() if at not in controls}
    if not treated:
        raise table.error("every column is a control. Add columns named like '10 nM'.")
    cells, responses = load_together(table, list(roles.values()), list(treated))
    rows = pd.DataFrame({role: texts(cells[name]) for role, name in roles.items()})
    used = [*roles.values(), *(table.header[position] for position in [*treated, *controls])]
    if controls:
        signals = [numbers(table, column) for column in table.at(controls)]
        rows["control"] = pd.concat(signals, axis=1).mean(axis=1)
        names = [repr(table.header[position]) for position in controls]
        table.notes.append(f"{table.name}: {some_of(names)} holds each row's control.")

    labels = [without_replicate(column.label) for column in treated.values()]
    doses = [column.dose for column in treated.values()]
    if len(set(doses)) < len(doses):
        table.notes.append(f"{table.name}: columns of one concentration are replicates.")
    values = [numbers(table, column) for column in responses]
    _check_for_lost_doses(table, used)
    return Measurements(
        rows=stacked(rows, values, dose=doses, label=labels),
        columns=used,
        response_header=labels[0],
    )


def _control_columns(
    table: Table, options: Options, dose_columns: dict[int, DoseColumn]
) -> list[int]:
    """The columns of dose zero, and those named after the vehicle."""
    doses = {at: float(own.dose.split()[0].replace("−", "-")) for at, own in dose_columns.items()}
    are_logarithms = min(doses.values()) < 0
    named = [key(name) for name in options.controls or ()]
    controls = []
    for position, name in enumerate(table.header):
        is_zero = doses.get(position) == 0 and not are_logarithms
        has_a_usual_name = not named and position not in doses and _names_a_control(name)
        if is_zero or has_a_usual_name or key(name) in named:
            controls.append(position)
    return controls


def _names_a_control(name: str) -> bool:
    """In "0.1% DMSO" the percentage is the solvent's, and in "% DMSO" it is a response's."""
    return headers.is_control_signal(name) or (name[:1].isdigit() and is_control_name(name))


def _check_for_lost_doses(table: Table, used: list[str]) -> None:
    """A column of numbers that stands among the doses was most likely meant as one."""
    doses = list(find_dose_columns(table.header))
    between = [at for at in range(doses[0], doses[-1]) if table.header[at] not in used]
    between = [at for at in between if not headers.is_spread(table.header[at])]
    columns = table.at(between) if between else []
    lost = [repr(column.name) for column in columns if numbers_if_any(table, column) is not None]
    if lost:
        table.warnings.append(
            f"{some_of(lost)} stands among the doses but names no concentration, and is not used. "
            "If it is a dose, name it like '10 nM'."
        )


LAYOUT = Layout("wide", _recognises, _read)
