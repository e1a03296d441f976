"""GDSC's raw plates: a row per well and tag."""

from dataclasses import asdict

import pandas as pd

from ctrp_wishart.data.readers.cells import numbers, texts
from ctrp_wishart.data.readers.layouts.layout import Layout, fixed_columns, has_columns
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options, refuse_options
from ctrp_wishart.data.readers.table import Table

_COLUMNS = ("SCAN_ID", "POSITION", "TAG", "DRUG_ID", "CELL_LINE_NAME", "CONC", "INTENSITY")
_SINGLE_DRUG_TAG = r"L\d+-D\d+-S"


def _recognises(table: Table, options: Options) -> bool:
    return has_columns(table, _COLUMNS)


def _read(table: Table, options: Options) -> Measurements:
    refuse_options("the gdsc format", asdict(options))
    cells = fixed_columns(table, _COLUMNS, "gdsc")
    scan = texts(cells["SCAN_ID"])
    tag = texts(cells["TAG"])
    well = cells.groupby([scan, texts(cells["POSITION"])], observed=True).ngroup()
    failed = well.isin(well[tag == "FAIL"])
    signal = numbers(table, cells["INTENSITY"]).mask(failed)
    blank = signal.where(tag == "B").groupby(scan, observed=True).transform("mean")
    control = signal.where(tag == "NC-1").groupby(scan, observed=True).transform("mean")
    table.notes.append(
        "Doses are in µM. Viability of single-drug wells is (signal − blank) / (NC-1 − blank) "
        f"within each scan; {well[failed].nunique():,} wells tagged FAIL were set aside."
    )
    rows = pd.DataFrame(
        {
            "drug_id": texts(cells["DRUG_ID"]),
            "sample": texts(cells["CELL_LINE_NAME"]),
            "dose": numbers(table, cells["CONC"]),
            "response": (signal - blank) / (control - blank),
        }
    )
    treated = tag.str.fullmatch(_SINGLE_DRUG_TAG, na=False)
    return Measurements(
        rows=rows.assign(drug_id=rows["drug_id"].where(treated)),
        columns=list(_COLUMNS),
        dose_header="CONC",
        dose_unit="uM",
        response_unit="fraction",
        set_aside={"of failed wells": failed.to_numpy(), "of other wells": ~treated.to_numpy(bool)},
    )


LAYOUT = Layout("gdsc", _recognises, _read)
