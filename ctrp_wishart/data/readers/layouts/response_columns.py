"""Which columns of a long table hold the response: by their names, or else by how they behave."""

import re

import numpy as np
import pandas as pd

from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import key, numbers_if_any, texts
from ctrp_wishart.data.readers.columns import candidates, choose, usually_named
from ctrp_wishart.data.readers.dose_units import MICROMOLAR, stated_unit
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

# "viability_2", "viability.1", "Viability rep B", "signal (R3)" and "rep1".
_REPLICATE = re.compile(
    r"(?P<stem>.*?)[\s_.(#-]*"
    r"(?:(?:rep(?:licate|eat)?|well|run|exp(?:eriment)?|(?<![a-z])[ryn])[\s_.#-]*(?:\d{1,2}|[a-h])"
    r"|(?<![\d])\d|(?<=[\s_.])[a-d]|(?<=\.\.\.)\d+)\)?",
    re.IGNORECASE,
)
_ENDS_IN_A_TIME = re.compile(r"(?i)(day|week|time|point|(?<![a-z])(d|t|tp))[\s_.]*\d\)?$")
_NUMBER_AND_UNIT = r"^(?P<number>[-+−]?[\d.,]*\d(?:[eE][-+]?\d+)?)(?P<unit>.*)"
_LEAST_CORRELATION_WITH_DOSE = 0.15
_FEWEST_VALUES = 3


def by_name(table: Table, given: str | None) -> list[int]:
    """The positions of the response's column and of its replicates; none if no name suits."""
    name = choose(table, "response", given)
    if name is None:
        positions = _replicates_of(table, stem="")
        if len(positions) == 1:  # A lone "rep1" is more likely a label.
            return []
    elif given is None:
        positions = _replicates_of(table, _stem(name))
        _check_rivals(table, name, [table.header[position] for position in positions])
    else:
        positions = [at for at, header in enumerate(table.header) if header == name]
    if len(positions) > 1:
        names = [repr(table.header[position]) for position in positions]
        table.notes.append(f"{table.name}: columns {some_of(names)} are replicates.")
    return positions


def by_behaviour(table: Table, drug: str, sample: str, dose: str) -> list[int]:
    """The position of the one column that changes with dose, and with the sample too."""
    cells = table.columns([drug, sample, dose])
    drugs = texts(cells[drug])
    doses = _dose_order(table, cells[dose])
    others = [at for at, name in enumerate(table.header) if name not in cells.columns]
    others = [at for at in others if not headers.is_spread(table.header[at])]
    if doses is None or not others:
        return []
    curves = cells.groupby([drugs, texts(cells[sample])], observed=True).ngroup()
    steps = cells.groupby([drugs, doses], observed=True).ngroup()

    found = []
    for position, column in zip(others, table.at(others), strict=True):
        values = numbers_if_any(table, column)
        if values is not None and _behaves_like_a_response(values, doses, curves, steps):
            found.append(position)
    names = [repr(table.header[position]) for position in found]
    if len(found) > 1:
        raise table.error(
            f"no header names the response, and {some_of(names)} all change with the dose. "
            "Name one with --response-column (response_column= in Python)."
        )
    if found:
        table.warnings.append(
            f"No header names the response. {names[0]} is taken, as the only column that behaves "
            "like one. --response-column settles it."
        )
    return found


def _dose_order(table: Table, column: pd.Series) -> pd.Series | None:
    """Numbers in the order of the doses, also from cells such as "10 nM" beside "DMSO"."""
    parts = texts(column).astype("string").str.extract(_NUMBER_AND_UNIT)
    values = numbers_if_any(table, parts["number"].astype(object))
    if values is None:
        return None
    units = parts["unit"].dropna().unique()
    factors = {unit: MICROMOLAR.get(stated_unit(unit) or "uM", 1.0) for unit in units}
    return values * parts["unit"].map(factors).astype(float)


def _stem(name: str) -> str:
    """A header without its replicate's number."""
    match = _REPLICATE.fullmatch(name)
    if match is None or _ENDS_IN_A_TIME.search(name):
        return key(name)
    return key(match["stem"])


def _replicates_of(table: Table, stem: str) -> list[int]:
    return [at for at, name in enumerate(table.header) if key(name) and _stem(name) == stem]


def _check_rivals(table: Table, chosen: str, taken: list[str]) -> None:
    """Warn where another column, such as a later day's, has as good a claim."""
    usual = usually_named(table, "response")
    quantity = headers.proposed_quantity(chosen)
    rivals = [
        repr(name)
        for name in candidates(table, "response")
        if name not in taken
        and headers.proposed_quantity(name) is quantity
        and (name in usual) == (chosen in usual)
    ]
    if rivals:
        table.warnings.append(
            f"{chosen!r} is taken as the response, but {some_of(rivals, 3)} could be it too. "
            "--response-column settles it."
        )


def _behaves_like_a_response(
    values: pd.Series, doses: pd.Series, curves: pd.Series, steps: pd.Series
) -> bool:
    """A curve's area is constant along the curve, and a dose's number across the samples."""
    differs_between_samples = (values.groupby(steps).nunique() > 1).mean() > 0.5
    is_whole = (values.dropna() % 1 == 0).all()
    is_a_counter = is_whole and (values.groupby(curves).diff().abs() == 1).mean() > 0.5
    if values.nunique() < _FEWEST_VALUES or not differs_between_samples or is_a_counter:
        return False
    within_curves = pd.DataFrame({"value": values, "dose": doses}).dropna().groupby(curves).rank()
    centred = within_curves - within_curves.groupby(curves).transform("mean")
    norm = np.linalg.norm(centred, axis=0).prod()
    return bool(abs(centred.prod(axis=1).sum()) > _LEAST_CORRELATION_WITH_DOSE * norm)
