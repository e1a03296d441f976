"""A row per drug and sample, and a column per concentration."""

import re

import pandas as pd

from ctrp_wishart.data.readers.cells import numbers
from ctrp_wishart.data.readers.checks.units import stated_dose_unit, to_micromolar
from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.layouts.layout import Layout, identified, stacked
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table

_DOSE_HEADER = re.compile(
    r"(?P<word>[a-z%]+[ _]?)?"
    r"(?P<number>-?\d*[.,]?\d+(?:e[+-]?\d+)?)"
    r"[ _(]*(?P<unit>[mμµunp]?m)?\)?",
    re.IGNORECASE,
)


def _recognises(table: Table, options: Options) -> bool:
    has_dose_column = options.dose_column or candidates(table, "dose")
    return not has_dose_column and len(_dose_headers(table)) > 1


def _read(table: Table, options: Options) -> pd.DataFrame:
    headers = _dose_headers(table)
    if not headers:
        raise table.error("no header is a concentration. Name the columns like '10 nM'.")
    rows, cells = identified(table, options, list(headers))
    doses = pd.Series({name: float(m["number"].replace(",", ".")) for name, m in headers.items()})
    units = {name: stated_dose_unit(match["unit"] or "") or "" for name, match in headers.items()}
    doses = doses.groupby(pd.Series(units)).transform(
        lambda own: to_micromolar(table, own, str(own.name), options.dose_unit)
    )
    frames = [
        rows.assign(dose=doses[name], response=numbers(table, cells[name])) for name in headers
    ]
    return stacked(table, frames, options.response_unit)


def _dose_headers(table: Table) -> dict[str, re.Match[str]]:
    headers = {}
    for name in table.header:
        match = _DOSE_HEADER.fullmatch(name)
        # "rep1" or "D2" is no dose: a worded header must carry a unit.
        if match and (match["unit"] or not match["word"]):
            headers[name] = match
    return headers


LAYOUT = Layout("wide", _recognises, _read)
