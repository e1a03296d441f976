"""The checks in their order: from what a layout found to viabilities at doses in µM."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.containers import RowCounts
from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.checks import combinations, conditions, failures
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.controls import (
    Wells,
    find_wells,
    with_undosed,
    without_time_zero,
)
from ctrp_wishart.data.readers.checks.doses import Doses, read_doses
from ctrp_wishart.data.readers.checks.groups import selection
from ctrp_wishart.data.readers.checks.ledger import Ledger
from ctrp_wishart.data.readers.checks.responses import Screened, read_viability
from ctrp_wishart.data.readers.checks.rows import check_samples_have_curves, check_spellings
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table


@dataclass(frozen=True)
class Checked:
    """The measurements that are used, and what became of the rest."""

    responses: pd.DataFrame
    """As ``Screen.responses``."""
    lost_drugs: dict[str, str]
    """By id, why a drug of the table has no measurement left."""
    row_counts: RowCounts


def check_measurements(table: Table, measured: Measurements, options: Options) -> Checked:
    """Pass a layout's measurements through every check. The table takes the notes and warnings."""
    rows = measured.rows
    ledger = Ledger(table, rows.index)
    context = Context(table, measured)
    context.columns(_is_telling_name)  # One pass over the file serves several checks.

    ledger.set_aside(rows[["drug_id", "sample", "response"]].isna().all(axis=1).to_numpy(), "empty")
    for reason, chosen in measured.set_aside.items():
        ledger.set_aside(chosen, reason)
    wells = find_wells(table, rows, context, options)
    is_a_drug = ledger.kept & ~wells.any
    doses = read_doses(table, measured, context, options.dose_unit, is_a_drug)

    # Where rows are to be averaged, any column may be what tells them apart.
    dosed = selection(is_a_drug & (doses.micromolar > 0))
    repeats = conditions.has_repeats(
        rows[["drug_id", "sample"]].iloc[dosed], doses.micromolar[dosed]
    )
    telling = context.columns() if repeats else context.columns(_is_telling_name)
    failures.set_aside_failed(table, rows["sample"], telling, context, ledger)
    combinations.set_aside_combinations(table, rows, telling, context, ledger)

    wells = with_undosed(wells, rows, doses.micromolar, options)
    usable_wells = _set_aside_controls(rows, wells, doses, ledger)
    _set_aside_incomplete(table, rows, doses, ledger)
    usable_wells = without_time_zero(usable_wells, context, ledger.kept)
    screened = Screened(measured, context, doses, usable_wells, ledger.kept)
    viability = read_viability(table, screened, options)
    ledger.set_aside(np.isnan(viability), "without a control")
    ledger.set_aside(np.isinf(viability), "without a finite response")
    _require_some(table, ledger)

    responses = _kept(rows[["drug_id", "sample"]], ledger.kept)
    kept = selection(ledger.kept)
    responses["dose"] = doses.micromolar[kept]
    responses["response"] = viability[kept]
    if "label" in rows:
        label = (
            conditions.REPLICATE_LABEL if measured.labels_replicates else conditions.HEADER_LABEL
        )
        telling[label] = rows["label"].rename(label)
    kept_columns = {name: column.iloc[kept] for name, column in telling.items()}
    is_labelled = conditions.check_pooling(table, responses, kept_columns)
    if repeats and not is_labelled:
        conditions.check_unlabelled_repeats(table, responses)
    check_spellings(table, responses["drug_id"].cat.categories, "drug")
    check_spellings(table, responses["sample"].cat.categories, "sample")
    check_samples_have_curves(table, responses)
    context.note_unused()
    return Checked(responses, _lost_drugs(rows, responses, wells, ledger), ledger.close())


def _is_telling_name(name: str) -> bool:
    tests = (
        failures.may_mark_failures,
        combinations.may_mark_combinations,
        headers.is_dose_unit,
        conditions.names_an_origin,
    )
    return any(test(name) for test in tests)


def _set_aside_controls(rows: pd.DataFrame, wells: Wells, doses: Doses, ledger: Ledger) -> Wells:
    """Take the controls out of the screen, and return those that can normalise it."""
    usable = ledger.kept & np.isfinite(rows["response"].to_numpy())
    other_controls = wells.unknown & (doses.micromolar == 0)
    ledger.set_aside(wells.vehicle | wells.untreated | other_controls, "of controls")
    ledger.set_aside(wells.blank, "of blanks")
    ledger.set_aside(wells.positive, "of positive controls")
    return wells.among(usable)


def _set_aside_incomplete(table: Table, rows: pd.DataFrame, doses: Doses, ledger: Ledger) -> None:
    n_before = np.count_nonzero(ledger.kept)
    is_unnamed = (rows["drug_id"].isna() | rows["sample"].isna()).to_numpy()
    has_response = np.isfinite(rows["response"].to_numpy())
    n_lost = ledger.set_aside(is_unnamed & has_response, "without a drug or sample")
    for unit, own in doses.not_molar.items():
        ledger.set_aside(own, f"with doses in {unit}")
    has_dose = np.isfinite(doses.micromolar) & (doses.micromolar > 0)
    n_lost += ledger.set_aside(~has_dose & has_response, "without a dose above zero")
    ledger.set_aside(~has_response, "without a finite response")
    _require_some(table, ledger)
    if n_lost > n_before / 10:
        table.warnings.append(
            f"{n_lost:,} of {n_before:,} responses lack a drug, a sample or a dose, and were set "
            "aside. If an empty cell means the one above it, fill it in. If they are controls, "
            "give them the dose 0."
        )


def _require_some(table: Table, ledger: Ledger) -> None:
    if not ledger.kept.any():
        most = f": most are rows {ledger.commonest_reason()}" if len(ledger.kept) else ""
        raise table.error(
            f"no row has a drug, a sample, a dose and a response{most}. Check the columns."
        )


def _kept(names: pd.DataFrame, kept: BoolArray) -> pd.DataFrame:
    """The kept rows of categorical columns, without the names that only other rows have."""
    if kept.all():
        return names.reset_index(drop=True)
    columns = {role: names[role].array[kept].remove_unused_categories() for role in names.columns}
    return pd.DataFrame(columns)


def _lost_drugs(
    rows: pd.DataFrame, responses: pd.DataFrame, wells: Wells, ledger: Ledger
) -> dict[str, str]:
    reasons = {}
    for drug in rows["drug_id"].cat.categories.difference(responses["drug_id"].cat.categories):
        own = (rows["drug_id"] == drug).to_numpy() & ~wells.any
        if own.any():
            reasons[drug] = f"no responses: its rows are {ledger.commonest_reason(own)}"
    return reasons
