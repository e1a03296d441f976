"""CCLE's NP24 table, in which one cell lists a whole curve."""

from dataclasses import asdict

import pandas as pd

from ctrp_wishart.data.readers.cells import MISSING, numbers, texts
from ctrp_wishart.data.readers.layouts.layout import Layout, fixed_columns, has_columns
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options, refuse_options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_DRUG = "Compound"
_SAMPLE = "CCLE Cell Line Name"
_DOSES = "Doses (uM)"
_ACTIVITIES = "Activity Data (median)"
_TARGET = "Target"


def _recognises(table: Table, options: Options) -> bool:
    return has_columns(table, [_DRUG, _SAMPLE, _DOSES, _ACTIVITIES])


def _read(table: Table, options: Options) -> Measurements:
    refuse_options("the ccle format", asdict(options))
    names = {"drug_id": _DRUG, "sample": _SAMPLE}
    if has_columns(table, [_TARGET]):
        names["targets"] = _TARGET
    cells = fixed_columns(table, [*names.values(), _DOSES, _ACTIVITIES], "ccle")
    dose_lists = _lists(cells[_DOSES])
    activity_lists = _lists(cells[_ACTIVITIES])

    n_activities = activity_lists.map(len)
    is_empty = n_activities == 0
    is_unpaired = ~is_empty & (dose_lists.map(len) != n_activities)
    if is_unpaired.any():
        places = some_of(map(table.place, cells.index[is_unpaired]), 5)
        table.warnings.append(
            f"Curves with unequally many doses and activities were set aside: {places}. "
            "Write NA for each activity that is missing."
        )
    doses = numbers(table, dose_lists.mask(is_empty | is_unpaired).explode())
    activities = numbers(table, activity_lists.mask(is_empty | is_unpaired).explode())

    curves = pd.DataFrame({role: texts(cells[name]) for role, name in names.items()})
    rows = curves.loc[doses.index]
    is_named = rows["drug_id"].notna().to_numpy()
    return Measurements(
        rows=rows.assign(dose=doses.to_numpy(), response=activities.to_numpy()),
        columns=list(cells.columns),
        dose_header=_DOSES,
        response_header=_ACTIVITIES,
        response_unit="activity",
        set_aside={
            "of empty curves": is_empty.loc[doses.index].to_numpy() & is_named,
            "of curves whose doses and activities do not pair": (
                is_unpaired.loc[doses.index].to_numpy()
            ),
        },
    )


def _lists(column: pd.Series) -> pd.Series:
    """Each cell's items. A short curve may be padded with commas."""

    def items(cell: str) -> list[str]:
        listed = cell.rstrip(" ,").split(",")
        is_blank = all(item.strip().lower() in MISSING for item in listed)
        return [] if is_blank else listed

    return texts(column).astype(object).fillna("").map(items).rename(str(column.name))


LAYOUT = Layout("ccle", _recognises, _read)
