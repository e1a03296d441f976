"""GDSC's raw plates: a row per well and tag."""

import re
from dataclasses import asdict

import pandas as pd

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.readers.cells import numbers, texts, where_text
from ctrp_wishart.data.readers.layouts.layout import Layout, fixed_columns, has_columns
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options, refuse_options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_COLUMNS = ("SCAN_ID", "POSITION", "TAG", "DRUG_ID", "CELL_LINE_NAME", "CONC", "INTENSITY")
# L is a drug of the library, R a reference drug, and A the anchor of a combination.
_SINGLE_DRUG = r"[LR]\d+-D\d+-S"
_ANY_DRUG = r"[LRA]\d+(-D\d+)?-[SC]"
_COMBINATION = r"[LRA]\d+(-D\d+)?-C"
_BLANK = "B"
_WITHOUT_A_CURVE = {
    "of controls": r"NC-?\d+",
    "of positive controls": r"PC-?\d+(-D\d+-[SC])?",
    "of blanks": _BLANK,
    "of unused wells": r"UN-?USED|EMPTY",
    "of solvent tags": "DMSO",
    "of anchor drugs at a fixed dose": r"A\d+-S",
}


def _recognises(table: Table, options: Options) -> bool:
    return has_columns(table, _COLUMNS)


def _read(table: Table, options: Options) -> Measurements:
    refuse_options("the gdsc format", asdict(options))
    cells = fixed_columns(table, _COLUMNS, "gdsc")
    scans = texts(cells["SCAN_ID"])
    tags = texts(cells["TAG"])
    drugs = texts(cells["DRUG_ID"])
    wells = cells.groupby([scans, texts(cells["POSITION"])], observed=True).ngroup()

    is_failed = _in_wells_of(wells, _tagged(tags, "FAIL"))
    is_combined = _in_combinations(wells, tags, drugs)
    is_single = _tagged(tags, _SINGLE_DRUG)
    set_aside = {"of failed wells": is_failed, "of drug combinations": is_combined}
    set_aside |= {reason: _tagged(tags, tag) for reason, tag in _WITHOUT_A_CURVE.items()}
    is_unknown = ~is_single & ~pd.DataFrame(set_aside).any(axis=1).to_numpy()
    set_aside["with an unknown tag"] = is_unknown
    if is_unknown.any():
        unknown = some_of(tags[is_unknown].dropna().unique()) or "none given"
        table.warnings.append(
            f"{is_unknown.sum():,} rows with an unknown TAG ({unknown}) were set aside. "
            "Tag the wells of a single drug like L1-D1-S."
        )

    signals = numbers(table, cells["INTENSITY"]).mask(is_failed)
    is_treated = is_single & ~is_failed & ~is_combined
    blanks = _mean_of_scan(signals, scans, _tagged(tags, _BLANK))
    controls = _controls(table, signals, scans, tags, is_treated)
    faults = {
        "without a control (NC-1 or NC-0)": controls.isna(),
        "without a blank (B)": blanks.isna(),
        "whose control is not above the blank": controls <= blanks,
    }
    for fault, has_fault in faults.items():
        is_lost = has_fault.to_numpy() & is_treated
        set_aside[f"of scans {fault}"] = is_lost
        if is_lost.any():
            table.warnings.append(
                f"Scans {fault} were set aside: {some_of(scans[is_lost].unique())}. "
                "Check that the file has all their wells."
            )

    rows = pd.DataFrame(
        {
            # Control wells carry a DRUG_ID too.
            "drug_id": drugs.where(is_single),
            "sample": texts(cells["CELL_LINE_NAME"]),
            "dose": numbers(table, cells["CONC"]),
            "response": (signals - blanks) / (controls - blanks),
        }
    )
    return Measurements(
        rows=rows,
        columns=list(_COLUMNS),
        dose_header="CONC",
        dose_unit="uM",
        response_unit="fraction",
        set_aside=set_aside,
    )


def _tagged(tags: pd.Series, pattern: str) -> BoolArray:
    return where_text(tags, re.compile(pattern, re.IGNORECASE).fullmatch)


def _in_wells_of(wells: pd.Series, chosen: BoolArray) -> BoolArray:
    """The chosen rows, and the other rows of their wells."""
    return chosen | wells.isin(wells[chosen].dropna()).to_numpy()


def _in_combinations(wells: pd.Series, tags: pd.Series, drugs: pd.Series) -> BoolArray:
    """The rows of wells that are tagged as a combination, or that were given two drugs."""
    is_dosed = _tagged(tags, _ANY_DRUG)
    n_drugs = drugs[is_dosed].groupby(wells[is_dosed]).nunique()
    has_two_drugs = wells.isin(n_drugs.index[n_drugs > 1]).to_numpy()
    return _in_wells_of(wells, _tagged(tags, _COMBINATION)) | has_two_drugs


def _mean_of_scan(signals: pd.Series, scans: pd.Series, chosen: BoolArray) -> pd.Series:
    return signals.where(chosen).groupby(scans, observed=True).transform("mean")


def _controls(
    table: Table, signals: pd.Series, scans: pd.Series, tags: pd.Series, is_treated: BoolArray
) -> pd.Series:
    """Each row's control: its scan's cells with DMSO (NC-1), else its untreated cells (NC-0)."""
    with_solvent = _mean_of_scan(signals, scans, _tagged(tags, "NC-?1"))
    untreated = _mean_of_scan(signals, scans, _tagged(tags, "NC-?0"))
    table.notes.append(
        "Viability of single-drug wells is (signal − blank) / (NC-1 − blank) within each scan."
    )
    falling_back = scans[with_solvent.isna() & untreated.notna() & is_treated].unique()
    if len(falling_back):
        table.notes.append(f"NC-0 is the control of scans without NC-1: {some_of(falling_back)}.")
    return with_solvent.fillna(untreated)


LAYOUT = Layout("gdsc", _recognises, _read)
