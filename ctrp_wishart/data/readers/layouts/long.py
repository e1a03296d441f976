"""A row per measurement."""

import re

import pandas as pd

from ctrp_wishart.data.readers.cells import key, numbers, texts
from ctrp_wishart.data.readers.checks.units import to_micromolar, to_viability
from ctrp_wishart.data.readers.columns import require
from ctrp_wishart.data.readers.layouts.layout import Layout, identified
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table

_UNIT_COLUMN = "(dose|conc.*)?units?"


def _recognises(table: Table, options: Options) -> bool:
    """Any table that no other layout claims."""
    return True


def _read(table: Table, options: Options) -> pd.DataFrame:
    dose = require(table, "dose", options.dose_column)
    response = require(table, "response", options.response_column)
    units = [name for name in table.header if re.fullmatch(_UNIT_COLUMN, key(name))]
    rows, cells = identified(table, options, [dose, response, *units[:1]])
    doses = numbers(table, cells[dose])
    if units and options.dose_unit is None:
        by_unit = doses.groupby(texts(cells[units[0]]).astype(str).fillna(""), dropna=False)
        doses = by_unit.transform(lambda own: to_micromolar(table, own, f"{dose} {own.name}", None))
    else:
        doses = to_micromolar(table, doses, dose, options.dose_unit)
    values = numbers(table, cells[response])
    viability = to_viability(table, values, response, options.response_unit)
    return rows.assign(dose=doses, response=viability)


LAYOUT = Layout("long", _recognises, _read)
