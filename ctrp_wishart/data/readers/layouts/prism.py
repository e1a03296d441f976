"""PRISM's matrix: a row per cell line, and a column per drug::dose::screen."""

import pandas as pd

from ctrp_wishart.data.readers.cells import numbers, texts
from ctrp_wishart.data.readers.layouts.layout import Layout, stacked
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table

_SEPARATOR = "::"
_DRUG, _DOSE, _SCREEN = range(3)


def _recognises(table: Table, options: Options) -> bool:
    return sum(_SEPARATOR in name for name in table.header) > len(table.header) / 2


def _read(table: Table, options: Options) -> Measurements:
    treatments = [name for name in table.header if _SEPARATOR in name]
    others = [position for position, name in enumerate(table.header) if _SEPARATOR not in name]
    if not treatments or not others:
        raise table.error("PRISM's table has a column of cell lines, and drug::dose::screen ones.")
    sample_column = table.header[others[0]] or "cell line"
    table.header[others[0]] = sample_column
    cells = table.columns([sample_column, *treatments])
    parts = pd.Series(treatments, treatments, name="header").str.split(_SEPARATOR)
    samples = texts(cells[sample_column])
    screens = parts.str[_SCREEN].dropna().unique()
    if len(screens) > 1:
        table.warnings.append(f"The table pools the screens {', '.join(screens)}.")
    rows = stacked(
        pd.DataFrame({"sample": samples}),
        [numbers(table, cells[name]) for name in treatments],
        drug_id=list(parts.str[_DRUG]),
        dose=list(parts.str[_DOSE]),
    )
    return Measurements(rows, list(cells.columns), dose_unit="uM", response_unit="log2-fold-change")


LAYOUT = Layout("prism", _recognises, _read)
