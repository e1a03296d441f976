"""Whether a table that is no screen holds summaries, or is a screen with a fault."""

import numpy as np

from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.containers.choosing import is_a_dose
from ctrp_wishart.data.readers.layouts import LAYOUTS
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.summaries.censored import holds_names, holds_numbers
from ctrp_wishart.data.readers.summaries.found import Stated, naming_column
from ctrp_wishart.data.readers.summaries.long import metric_column, summary_columns
from ctrp_wishart.data.readers.summaries.measures import measures_in
from ctrp_wishart.data.readers.table import Table

# With more rows to a drug and sample, they are apt to be doses under an unknown header.
_MOST_ROWS_PER_PAIR = 1.5
# Ids that are numbers lie closer together than the steps of a dilution.
_LEAST_DILUTION = 1.9
_GREATEST_DILUTION = 10
_LEAST_SHARE_OF_DOSES = 0.3
_MOST_COLUMNS_LOOKED_AT = 50


def has_doses(table: Table) -> bool:
    """Whether a column holds doses, or the headers do."""
    of_doses = [name for name in candidates(table, "dose") if not measures_in(name)]
    if of_doses and (candidates(table, "response") or not summary_columns(table)):
        return True
    headers = [name for name in table.header if is_a_dose(name) and not measures_in(name)]
    # Among many cell lines, a few are named like doses.
    if len(headers) < max(2, _LEAST_SHARE_OF_DOSES * len(table.header)):
        return False
    if not all(name.isdigit() for name in headers):
        return True
    doses = np.unique([float(name) for name in headers if float(name) > 0])
    steps = doses[1:] / doses[:-1]
    return len(steps) > 1 and _LEAST_DILUTION <= float(np.median(steps)) <= _GREATEST_DILUTION


def is_of_summaries(table: Table, stated: Stated) -> bool:
    """Whether the table has numbers for drugs and samples, and no doses."""
    particular = [layout for name, layout in LAYOUTS.items() if name not in ("long", "wide")]
    if has_doses(table) or any(layout.recognises(table, Options()) for layout in particular):
        return False
    if summary_columns(table) or metric_column(table):
        return True
    columns = table.at(list(range(min(len(table.header), _MOST_COLUMNS_LOOKED_AT))))
    if not any(holds_numbers(column) for column in columns[1:]):
        return False
    drug = naming_column(table, "drug", stated.drug_column)
    sample = naming_column(table, "sample", stated.sample_column)
    if drug and sample:
        names = table.columns([drug, sample])
        is_named = bool(measures_in(f"{table.name} {table.title}"))
        return is_named or len(names) <= _MOST_ROWS_PER_PAIR * len(names.drop_duplicates())
    of_names = [column for column in columns if holds_names(column)]
    return any(len(column) <= _MOST_ROWS_PER_PAIR * column.nunique() for column in of_names)
