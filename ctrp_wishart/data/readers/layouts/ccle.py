"""CCLE's NP24 table, in which one cell lists a whole curve."""

from dataclasses import asdict

import pandas as pd

from ctrp_wishart.data.readers.cells import numbers, texts
from ctrp_wishart.data.readers.layouts.layout import Layout, fixed_columns, has_columns
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options, refuse_options
from ctrp_wishart.data.readers.table import Table

_DRUG = "Compound"
_SAMPLE = "CCLE Cell Line Name"
_DOSES = "Doses (uM)"
_ACTIVITIES = "Activity Data (median)"
_TARGET = "Target"


def _recognises(table: Table, options: Options) -> bool:
    return has_columns(table, [_DRUG, _SAMPLE, _DOSES, _ACTIVITIES])


def _read(table: Table, options: Options) -> Measurements:
    refuse_options("the ccle format", asdict(options))
    cells = fixed_columns(table, [_DRUG, _SAMPLE, _DOSES, _ACTIVITIES, _TARGET], "ccle").map(str)
    dose_lists = cells[_DOSES].str.strip(" ,").str.split(",")
    activity_lists = cells[_ACTIVITIES].str.strip(" ,").str.split(",")
    unequal = dose_lists.map(len) != activity_lists.map(len)
    if unequal.any():
        row = unequal.idxmax()
        raise table.error(f"row {row} has unequally many doses and activities. Mend it.")
    doses = numbers(table, dose_lists.explode())
    activities = numbers(table, activity_lists.explode())
    names = {"drug_id": _DRUG, "sample": _SAMPLE, "targets": _TARGET}
    curves = pd.DataFrame({role: texts(cells[name]) for role, name in names.items()})
    rows = curves.loc[doses.index]
    return Measurements(
        rows=rows.assign(dose=doses.to_numpy(), response=activities.to_numpy()),
        columns=list(cells.columns),
        dose_header=_DOSES,
        response_header=_ACTIVITIES,
        response_unit="activity",
    )


LAYOUT = Layout("ccle", _recognises, _read)
