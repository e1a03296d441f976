"""The steps in their order: from a table of summaries to Profiles."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.containers import Profiles, Source, leave_out
from ctrp_wishart.data.curves import check_cells
from ctrp_wishart.data.readers.cells import key, where_text
from ctrp_wishart.data.readers.checks import combinations, conditions, failures
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.ledger import Ledger
from ctrp_wishart.data.readers.checks.rows import check_spellings
from ctrp_wishart.data.readers.control_names import is_control_name, may_name_something_else
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.screens import drugs_of
from ctrp_wishart.data.readers.summaries import direction, scale
from ctrp_wishart.data.readers.summaries.censored import holds_names, holds_numbers
from ctrp_wishart.data.readers.summaries.found import Stated, Summaries, naming_column
from ctrp_wishart.data.readers.summaries.long import metric_column, read_long, summary_columns
from ctrp_wishart.data.readers.summaries.matrix import read_matrix
from ctrp_wishart.data.readers.summaries.measures import Kind, Measure, without_measure
from ctrp_wishart.data.readers.table import Table

_PAIR = ["drug_id", "sample"]
# The checks of replicates have their bars in viability, which spreads about this much.
_SPREAD_OF_VIABILITY = 0.15
_MOST_COLUMNS_OF_ONE_COMPOUND = 30
_MOST_LEVELS = 30


def profiles_of_table(table: Table, stated: Stated) -> Profiles:
    """The profiles in an open table of summaries."""
    found = _find_summaries(table, stated)
    ledger = Ledger(table, found.rows.index)
    context = Context(table, Measurements(found.rows, found.columns))
    rows = found.rows.reset_index(drop=True)
    if found.concentrations is not None:
        rows["concentration"] = found.concentrations.to_numpy()
    telling = _telling_columns(table, rows, context)
    _set_aside_unusable(table, found.rows, telling, context, ledger)

    rows = rows[ledger.kept]
    response = _to_sensitivity(table, rows, found.header, stated)
    ledger.set_aside(_is_among(rows.index[rows["response"].isna()], ledger), "without a value")
    _require_some(table, ledger)
    rows = rows.dropna(subset="response")
    for role in _PAIR:
        rows[role] = rows[role].cat.remove_unused_categories()
    _check_replicates(table, rows, {name: own[ledger.kept] for name, own in telling.items()})
    check_spellings(table, rows["drug_id"].cat.categories, "drug")
    check_spellings(table, rows["sample"].cat.categories, "sample")
    context.note_unused()
    ledger.close()

    listed = [drug for drug in found.rows["drug_id"].dropna().unique() if not _is_control(drug)]
    drugs = drugs_of(table, found.rows, listed)
    values = _means(rows)
    lost = {
        drug: f"no values: its rows are {ledger.commonest_reason(_rows_of(drug, found))}"
        for drug in drugs.index.difference(values.columns)
    }
    source = Source(
        name=table.name,
        format="summaries",
        response=response,
        notes=tuple(dict.fromkeys(table.notes)),
        warnings=tuple(dict.fromkeys(table.warnings)),
        checksums=table.checksums,
    )
    samples = None if found.samples is None else found.samples.reindex(values.index)
    return Profiles(values, drugs.loc[values.columns], source, samples, leave_out(drugs, lost))


def _find_summaries(table: Table, stated: Stated) -> Summaries:
    drug = naming_column(table, "drug", stated.drug_column)
    sample = naming_column(table, "sample", stated.sample_column)
    if drug and sample:
        return read_long(table, drug, sample, stated)
    if not _has_column_of_values(table):
        return read_matrix(table, drug, sample, stated)

    columns = table.at(list(range(len(table.header))))
    unnamed = [own for own in columns if own.name not in (drug, sample) and holds_names(own)]
    if sample:
        names = table.columns([sample])[sample]
        of_text = [own for own in unnamed if not holds_numbers(own) and own.nunique() > 1]
        if of_text and names.nunique() <= len(names) / 2 and not metric_column(table):
            table.warnings.append(
                f"{table.name}: samples repeat, and all rows are read as one compound's. If "
                f"{of_text[0].name!r} or another column names drugs, give it as --drug-column."
            )
        return read_long(table, None, sample, stated)
    distinct = [own for own in unnamed if own.is_unique]
    of_text = [own for own in distinct if not holds_numbers(own)]
    if drug is None and distinct:
        return read_long(table, None, str((of_text or distinct)[0].name), stated)
    raise table.error(
        f"no column looks like the sample. If it is one of {table.header[:12]}, name it with "
        "--sample-column (sample_column= in Python). If not, add it to the table."
    )


def _has_column_of_values(table: Table) -> bool:
    """Whether a header names a measure and nothing else, where a matrix has drugs or samples."""
    if len(table.header) > _MOST_COLUMNS_OF_ONE_COMPOUND:
        return False
    # A matrix may name its measure in the corner, above the names of its rows.
    for name in summary_columns(table):
        if not without_measure(name) and holds_numbers(table.at([table.header.index(name)])[0]):
            return True
    plain = {"value", "response", "score", "viability", "inhibition"}
    return bool(plain & set(map(key, table.header)) or metric_column(table))


def _telling_columns(table: Table, rows: pd.DataFrame, context: Context) -> dict[str, pd.Series]:
    """Where rows are to be averaged, any column may tell them apart, but for other results."""
    if not rows.dropna(subset=_PAIR).duplicated(_PAIR).any():
        return context.columns(_is_telling_name)
    positions = [at for at, name in enumerate(table.header) if name in context.names]
    others = table.at(positions) if positions else []
    results = {own.name for own in others if holds_numbers(own) and own.nunique() > _MOST_LEVELS}
    results.update(summary_columns(table))
    return context.columns(lambda name: _is_telling_name(name) or name not in results)


def _is_telling_name(name: str) -> bool:
    tests = (
        failures.may_mark_failures,
        combinations.may_mark_combinations,
        conditions.names_an_origin,
    )
    return any(test(name) for test in tests)


def _is_control(drug: str) -> bool:
    return is_control_name(drug) and not may_name_something_else(drug)


def _set_aside_unusable(
    table: Table,
    rows: pd.DataFrame,
    telling: dict[str, pd.Series],
    context: Context,
    ledger: Ledger,
) -> None:
    ledger.set_aside(rows[[*_PAIR, "response"]].isna().all(axis=1).to_numpy(), "empty")
    ledger.set_aside(rows["response"].isna().to_numpy(), "without a value")
    n_values = np.count_nonzero(ledger.kept)
    is_unnamed = rows[_PAIR].isna().any(axis=1).to_numpy()
    n_unnamed = ledger.set_aside(is_unnamed, "without a drug or sample")
    if n_unnamed > n_values / 10:
        table.warnings.append(
            f"{n_unnamed:,} of {n_values:,} values lack a drug or a sample, and were set aside. "
            "If an empty cell means the one above it, fill it in."
        )
    ledger.set_aside(where_text(rows["drug_id"], _is_control), "of controls")
    _require_some(table, ledger)
    failures.set_aside_failed(table, rows["sample"], telling, context, ledger)
    combinations.set_aside_combinations(table, rows, telling, context, ledger)


def _require_some(table: Table, ledger: Ledger) -> None:
    if not ledger.kept.any():
        most = f": most are rows {ledger.commonest_reason()}" if len(ledger.kept) else ""
        raise table.error(f"no row has a drug, a sample and a value{most}. Check the columns.")


def _to_sensitivity(table: Table, rows: pd.DataFrame, header: str, stated: Stated) -> str:
    """Change ``response`` in place so that lower is more sensitive, and say what it then is."""
    measure, place = direction.find_measure(table, header, rows, stated)
    if measure and not stated.measure:
        measure = scale.checked_logarithm(table, measure, rows)
    unnamed_kind = (
        Kind.CONCENTRATION if direction.spans_decades(rows["response"]) else Kind.VIABILITY
    )
    values, name = scale.on_even_scale(table, measure or Measure("values", unnamed_kind), rows)
    rows["response"] = values
    known = rows.dropna(subset="response")
    if known.empty or direction.is_lower_sensitive(table, measure, place, known, stated):
        return name
    rows["response"] = -values
    return name.removeprefix("-") if name.startswith("-") else f"minus {name}"


def _is_among(positions: pd.Index, ledger: Ledger) -> BoolArray:
    chosen = np.zeros_like(ledger.kept)
    chosen[positions] = True
    return chosen


def _rows_of(drug: str, found: Summaries) -> BoolArray:
    return np.asarray(found.rows["drug_id"] == drug)


def _check_replicates(table: Table, rows: pd.DataFrame, columns: dict[str, pd.Series]) -> None:
    values = rows["response"]
    deviations = values - values.groupby(rows["drug_id"], observed=True).transform("mean")
    spread = float(np.std(deviations)) or 1.0
    scaled = rows[_PAIR].assign(dose=1.0, response=0.5 + _SPREAD_OF_VIABILITY * deviations / spread)
    is_labelled = conditions.check_pooling(table, scaled, columns, conditions.OF_SUMMARIES)
    if n_repeats := int(rows.duplicated(_PAIR).sum()):
        table.notes.append(f"{n_repeats:,} repeated values of a drug and sample were averaged.")
        if not is_labelled:
            conditions.check_unlabelled_repeats(table, scaled, conditions.OF_SUMMARIES)


def _means(rows: pd.DataFrame) -> pd.DataFrame:
    """Samples × drugs, both sorted so that the order of the table's rows does not matter."""
    check_cells(rows["sample"].nunique() * rows["drug_id"].nunique())
    means = rows.groupby(["sample", "drug_id"], observed=True)["response"].mean().unstack()
    means.index = means.index.astype(str)
    means.columns = means.columns.astype(str)
    return means.sort_index().sort_index(axis=1)
