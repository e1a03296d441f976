"""A row per drug and sample, with a column per summary or a column that names each row's."""

import re

import pandas as pd

from ctrp_wishart.data.readers.cells import key, texts, words
from ctrp_wishart.data.readers.checks.marks import is_constant_within, where_flag
from ctrp_wishart.data.readers.columns import find_column
from ctrp_wishart.data.readers.dose_units import stated_unit
from ctrp_wishart.data.readers.layouts.layout import naming_columns
from ctrp_wishart.data.readers.one_compound import compound_name
from ctrp_wishart.data.readers.sample_ids import describing_columns, sample_details
from ctrp_wishart.data.readers.summaries.censored import holds_names, holds_numbers, summary_cells
from ctrp_wishart.data.readers.summaries.found import Stated, Summaries
from ctrp_wishart.data.readers.summaries.measures import (
    Kind,
    column_measure,
    preference,
    single_dose_measure,
)
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

_OF_METRICS = {"metric", "measure", "parameter", "variable", "endpoint", "statistic", "type"}
_OF_VALUES = {"value", "response", "score", "result", "sensitivity"}
_REPLICATE_MARK = re.compile(r"(?i)([\W_]+(rep(licate)?|r)?|rep)[\W_]*\d\)?$")


def summary_columns(table: Table) -> list[str]:
    """The headers that name a summary, the most useful first."""
    return sorted(filter(column_measure, dict.fromkeys(table.header)), key=preference)


def metric_column(table: Table) -> str | None:
    """The column whose cells say which summary each row holds, as coderdata has one."""
    for name in table.header:
        if _OF_METRICS & set(words(name)) and _metrics_in(table, name):
            return name
    return None


def read_long(table: Table, drug: str | None, sample: str, stated: Stated) -> Summaries:
    """The summaries under these columns of drugs and samples. Without a drug there is just one."""
    metric = metric_column(table)
    if metric:
        header, given = _keep_one_metric(table, metric, stated.response_column)
        responses = _response_columns(table, given, [drug, sample, metric])
    else:
        responses = _response_columns(table, stated.response_column, [drug, sample])
        header = responses[0]
    table.notes.append(f"{table.name}: column {sample!r} gives the sample.")
    rows, used = drug_rows(table, drug, sample)
    rows["sample"] = texts(table.columns([sample])[sample])
    details = sample_details(table, rows["sample"])

    positions = [at for at, name in enumerate(table.header) if name in responses]
    parts = [rows.join(summary_cells(table, column)) for column in table.at(positions)]
    stacked = pd.concat(parts)
    unit = _unit_column(table, header)
    if unit:
        units = texts(table.columns([unit])[unit]).astype(object).fillna("").map(stated_unit)
        of_column = units.fillna("").loc[stacked.index].to_numpy()
        stacked["unit"] = stacked["unit"].mask(stacked["unit"] == "", of_column)
        table.notes.append(f"{table.name}: column {unit!r} gives the unit.")
    used += [sample, *responses, *describing_columns(table).values(), *filter(None, [metric, unit])]
    beside = _concentrations(table, responses)
    if beside is not None:
        beside = beside.loc[stacked.index]
    return Summaries(stacked, used, header, details, beside)


def drug_rows(table: Table, drug: str | None, other: str) -> tuple[pd.DataFrame, list[str]]:
    """What each row says of its drug, and the columns that say it. ``other`` is any other."""
    if drug is None:
        index = table.at([table.header.index(other)])[0].index
        return pd.DataFrame({"drug_id": texts(pd.Series(compound_name(table), index))}), []
    table.notes.append(f"{table.name}: column {drug!r} gives the drug.")
    roles = naming_columns(table, drug, other)
    del roles["sample"]
    cells = table.columns(roles.values())
    rows = pd.DataFrame({role: texts(cells[name]) for role, name in roles.items()})
    bare_names = [name for name in table.header if key(name) == "name" and name != drug]
    if bare_names and "name" not in roles and len(rows):
        names = texts(table.columns(bare_names[:1])[bare_names[0]])
        if is_constant_within(names, rows["drug_id"]):
            roles["name"] = bare_names[0]
            rows["name"] = names
            table.notes.append(f"{table.name}: column {bare_names[0]!r} gives the drug's name.")
    return rows, list(roles.values())


def _metrics_in(table: Table, name: str) -> list[str]:
    cells = texts(table.at([table.header.index(name)])[0])
    return sorted(filter(column_measure, cells.cat.categories), key=preference)


def _keep_one_metric(table: Table, column: str, given: str | None) -> tuple[str, str | None]:
    """The metric that is read, and the user's column of values unless ``given`` is a metric."""
    metrics = _metrics_in(table, column)
    named = [metric for metric in metrics if given and key(metric) == key(given)]
    chosen = (named or metrics)[0]
    cells = texts(table.columns([column])[column])
    table.keep_rows(cells == chosen, f"of other metrics than {chosen}")
    table.notes.append(
        f"{table.name}: the rows of {chosen!r} are read; {where_flag(column, 'METRIC')} chooses."
    )
    return chosen, None if named else given


def _response_columns(table: Table, given: str | None, taken: list[str | None]) -> list[str]:
    """The column that is read, and any that are its replicates."""
    if given is not None:
        chosen = find_column(table, given, "--response-column")
        table.notes.append(f"{table.name}: column {chosen!r} gives the values.")
        return [chosen]
    columns = table.at([at for at, name in enumerate(table.header) if name not in taken])
    numeric = {str(column.name): column for column in columns if holds_numbers(column)}
    found = (
        [name for name in summary_columns(table) if name in numeric]
        or [name for name in numeric if single_dose_measure(name)]
        or [name for name in numeric if _OF_VALUES & set(words(name))]
    )
    if not found:
        found = [name for name, column in numeric.items() if not holds_names(column)]
        if len(found) != 1:
            raise table.error(
                f"no column looks like an AUC, an IC50 or another summary. If one of "
                f"{table.header[:12]} is, name it with --response-column (response_column= in "
                "Python)."
            )
    stem = _REPLICATE_MARK.sub("", found[0])
    replicates = [name for name in found if _REPLICATE_MARK.sub("", name) == stem]
    others = [repr(name) for name in found if name not in replicates]
    choice = f" (--response-column chooses {some_of(others, 4)})" if others else ""
    listed = some_of(map(repr, replicates))
    table.notes.append(f"{table.name}: column {listed} gives the values{choice}.")
    return replicates


def _unit_column(table: Table, header: str) -> str | None:
    """A column of units of concentration that is not that of some other number."""
    own_words = {"unit", "units", "uom", "conc", "concentration", "value", "standard", "result"}
    for name in table.header:
        in_name = set(words(name))
        if in_name & {"unit", "units", "uom"} and in_name <= own_words | set(words(header)):
            return name
    return None


def _concentrations(table: Table, responses: list[str]) -> pd.Series | None:
    for name in summary_columns(table):
        measure = column_measure(name)
        if measure and measure.kind is Kind.CONCENTRATION and name not in responses:
            scratch = Table(table.name, [], table.load, decimal=table.decimal)
            try:
                values = summary_cells(scratch, table.columns([name])[name])["response"]
            except InputError:  # A column that is not read need not be readable.
                return None
            return values if measure.is_lower_sensitive else -values
    return None
