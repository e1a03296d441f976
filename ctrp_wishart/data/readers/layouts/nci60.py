"""NCI-60's DOSERESP: a long table whose doses are logarithms, in a unit that each row states."""

from dataclasses import replace

from ctrp_wishart.data.readers.cells import key, numbers, texts
from ctrp_wishart.data.readers.columns import find_column
from ctrp_wishart.data.readers.layouts import long
from ctrp_wishart.data.readers.layouts.layout import Layout, fixed_columns, has_columns
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table

_DRUG = "NSC"
_SAMPLE = "CELL_NAME"
_DOSE = "CONCENTRATION"
_UNIT = "CONCENTRATION_UNIT"
_PERCENT_OF_CONTROL = "AVERAGE_PTC"
_PERCENT_GROWTH = "AVERAGE_GIPRCNT"
_RESPONSES = (_PERCENT_OF_CONTROL, _PERCENT_GROWTH)
_NOT_MOLAR = {"u": "µg/ml", "v": "parts by volume"}


def _recognises(table: Table, options: Options) -> bool:
    if options.dose_column and key(options.dose_column) != key(_DOSE):
        return False
    has_response = any(has_columns(table, [name]) for name in _RESPONSES)
    return has_response and has_columns(table, [_DRUG, _SAMPLE, _DOSE, _UNIT])


def _read(table: Table, options: Options) -> Measurements:
    usual = _PERCENT_OF_CONTROL if has_columns(table, [_PERCENT_OF_CONTROL]) else _PERCENT_GROWTH
    columns = replace(
        options,
        drug_column=options.drug_column or find_column(table, _DRUG, "--format nci60"),
        sample_column=options.sample_column or find_column(table, _SAMPLE, "--format nci60"),
        dose_column=options.dose_column or find_column(table, _DOSE, "--format nci60"),
        response_column=options.response_column or find_column(table, usual, "--format nci60"),
    )
    measured = long.LAYOUT.read(table, columns)
    if key(measured.response_header) == key(_PERCENT_GROWTH):
        table.notes.append(
            f"{_PERCENT_GROWTH} is growth since the drug was given: 0 is no growth, and -100 is "
            f"no cell left. {_PERCENT_OF_CONTROL} is the percent of control."
        )

    doses = numbers(table, measured.rows["dose"].rename(measured.dose_header))
    codes = texts(fixed_columns(table, [_UNIT], "nci60")[_UNIT]).loc[doses.index].astype(object)
    other_units = codes.fillna("").str.lower().map(_NOT_MOLAR)
    units = other_units.astype(object).fillna(codes)
    # A file that was converted by hand has no negative molar dose.
    if options.dose_unit is None and (doses[other_units.isna()] < 0).any():
        units = units.mask(codes.isin(["M", "m"]), "log10 M")
        # The logarithm of 1 µg/ml is 0, which would pass for a control.
        doses = doses.mask(other_units.notna(), 10.0**doses)

    # The counts and spreads describe the responses, and tell no experiments apart.
    statistics = [name for name in table.header if key(name).endswith(("ptc", "giprcnt"))]
    is_percent = key(measured.response_header) in map(key, _RESPONSES)
    return replace(
        measured,
        rows=measured.rows.assign(dose=doses, dose_unit=texts(units)),
        columns=[*measured.columns, _UNIT, *statistics],
        response_unit="percent" if is_percent else None,
    )


LAYOUT = Layout("nci60", _recognises, _read)
