"""A row per drug and sample, and a column per concentration."""

import re
from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import key, numbers, numbers_if_any, texts
from ctrp_wishart.data.readers.columns import candidates, choose
from ctrp_wishart.data.readers.dose_units import stated_unit
from ctrp_wishart.data.readers.layouts.layout import Layout, load_together, naming_columns, stacked
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.refusals import refusal
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_NUMBER = r"(?P<number>(?:(?<!\w)[-−])?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[+-]?\d+)?)"
_UNIT = r"(?P<unit>[^\W\d_]{1,10}(?:/[^\W\d_]{1,2})?)"
_NUMBER_WITH_UNIT = re.compile(rf"{_NUMBER}[\s_.(\[]*{_UNIT}[)\]]?", re.IGNORECASE)
# R puts an X before a header that is a number.
_BARE_NUMBER = re.compile(
    rf"(?:x|(?:dose|conc)[\s_.]*(?=\d*\.\d|0))?{_NUMBER}"
    r"(?P<label>[\s_(]+\S.*|\.\d+|\.\.\.\d+)?",
    re.IGNORECASE,
)
_REPLICATE_LABEL = re.compile(r"x?(rep(licate|eat)?|r|well|run)?(\d{0,3}|[a-h])")


@dataclass(frozen=True)
class _DoseColumn:
    """What a header says of its column."""

    dose: str
    """Such as "10 nM" or "0.1"."""
    label: str
    """Its other words, such as "rep 2", "24 h" or "viability"."""


def _recognises(table: Table, options: Options) -> bool:
    columns_of_doses = [name for name in candidates(table, "dose") if _parse(name) is None]
    if options.dose_column or columns_of_doses:
        return False
    return len(_dose_columns(table)) > 1


def _read(table: Table, options: Options) -> Measurements:
    dose_columns = _dose_columns(table)
    if not dose_columns:
        raise table.error("no header is a concentration. Name the columns like '10 nM'.")
    drug = choose(table, "drug", options.drug_column)
    sample = choose(table, "sample", options.sample_column)
    if not (drug and sample):
        taken = {table.header[position]: table.header[position] for position in dose_columns}
        raise refusal(table, {"drug": drug, "sample": sample, **taken})

    roles = naming_columns(table, drug, sample)
    controls = _control_columns(table, options, dose_columns)
    treated = {at: column for at, column in dose_columns.items() if at not in controls}
    if not treated:
        raise table.error("every column is a control. Add columns named like '10 nM'.")
    cells, responses = load_together(table, list(roles.values()), list(treated))
    rows = pd.DataFrame({role: texts(cells[name]) for role, name in roles.items()})
    used = [*roles.values(), *(table.header[position] for position in [*treated, *controls])]
    if controls:
        signals = [numbers(table, column) for column in table.at(controls)]
        rows["control"] = pd.concat(signals, axis=1).mean(axis=1)
        names = [repr(table.header[position]) for position in controls]
        table.notes.append(f"{table.name}: {some_of(names)} holds each row's control.")

    labels = [_without_replicate(column.label) for column in treated.values()]
    doses = [column.dose for column in treated.values()]
    if len(set(doses)) < len(doses):
        table.notes.append(f"{table.name}: columns of one concentration are replicates.")
    values = [numbers(table, column) for column in responses]
    _check_for_lost_doses(table, used)
    return Measurements(
        rows=stacked(rows, values, dose=doses, label=labels),
        columns=used,
        response_header=labels[0],
    )


def _dose_columns(table: Table) -> dict[int, _DoseColumn]:
    """By position. An empty header after a dose is a replicate only if every dose has one."""
    header = _without_numbered_repeats(table.header)
    parsed = {position: _parse(name) for position, name in enumerate(header)}
    columns = {at: own for at, own in parsed.items() if own and not headers.is_spread(own.label)}
    if all(header[at + 1 : at + 2] == [""] for at in columns):
        for position, name in enumerate(header):
            if not name and position - 1 in columns:
                columns[position] = columns[position - 1]
    return dict(sorted(columns.items()))


def _without_numbered_repeats(header: list[str]) -> list[str]:
    """pandas and R rename a second "10" to "10.1", which is no dose of 10.1."""
    originals = {name: re.sub(r"\.[1-9]$", "", name) for name in header}
    repeats = [name for name in header if originals[name] != name and originals[name] in header]
    n_doses = sum(_parse(name) is not None for name in header)
    # 0, 0.1, 0.3, 1, 3 and 10 has such names by chance, but not for most of its doses.
    if len({originals[name] for name in repeats}) < (n_doses - len(repeats)) * 0.75:
        return header
    return [originals[name] if name in repeats else name for name in header]


def _parse(name: str) -> _DoseColumn | None:
    for match in _NUMBER_WITH_UNIT.finditer(name):
        if stated_unit(match["unit"]):
            label = f"{name[: match.start()]} {name[match.end() :]}".strip()
            return _DoseColumn(f"{_with_point(match['number'])} {match['unit']}", label)
    bare = _BARE_NUMBER.fullmatch(name)
    # "72 h" or "50 % inhibition" is no dose: only a replicate's mark may follow a bare number.
    if bare and _REPLICATE_LABEL.fullmatch(key(bare["label"] or "")) and key(name)[-1] not in "hd":
        return _DoseColumn(_with_point(bare["number"]), bare["label"] or "")
    return None


def _with_point(number: str) -> str:
    """In a header, "1,000" is a thousand and "0,001" a thousandth."""
    if re.fullmatch(r"[1-9]\d{0,2},000", number):
        return number.replace(",", "")
    return number.replace(",", ".")


def _without_replicate(label: str) -> str:
    """What a label says besides which replicate it is."""
    if _REPLICATE_LABEL.fullmatch(key(label)):
        return ""
    return re.sub(r"(?i)[\s_.(]*rep(licate|eat)?[\s_.]*\w\)?|\.+\d+$", "", label).strip(" _.()")


def _control_columns(
    table: Table, options: Options, dose_columns: dict[int, _DoseColumn]
) -> list[int]:
    """The columns of dose zero, and those named after the vehicle."""
    doses = {at: float(own.dose.split()[0].replace("−", "-")) for at, own in dose_columns.items()}
    are_logarithms = min(doses.values()) < 0
    named = [key(name) for name in options.controls or ()]
    return [
        position
        for position, name in enumerate(table.header)
        if (doses.get(position) == 0 and not are_logarithms)
        or key(name) in named
        or (position not in doses and not named and headers.is_control_signal(name))
    ]


def _check_for_lost_doses(table: Table, used: list[str]) -> None:
    """A column of numbers that stands among the doses was most likely meant as one."""
    doses = list(_dose_columns(table))
    between = [at for at in range(doses[0], doses[-1]) if table.header[at] not in used]
    between = [at for at in between if not headers.is_spread(table.header[at])]
    columns = table.at(between) if between else []
    lost = [repr(column.name) for column in columns if numbers_if_any(table, column) is not None]
    if lost:
        table.warnings.append(
            f"{some_of(lost)} stands among the doses but names no concentration, and is not used. "
            "If it is a dose, name it like '10 nM'."
        )


LAYOUT = Layout("wide", _recognises, _read)
