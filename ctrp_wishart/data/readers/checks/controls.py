"""Which measurements are controls or blanks, and so no drug's."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.readers.cells import key, texts, where_text, words
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.checks.groups import codes_of
from ctrp_wishart.data.readers.control_names import Kind, kind_by_name, may_name_something_else
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_ROLE_COLUMN = re.compile(r"(well|pert|treatment|control|sample)?(type|role|content|kind|tag)")
_SURE_ROLE_COLUMN = re.compile(r"well(type|role|content)|perttype")
_OF_TIME = {"time", "timepoint", "day", "duration", "hours"}
_TIME_ZERO = re.compile(r"(t|d|day)?0+(h|hr|hrs|hours|d|days)?")
# Below this share of the high signals, wells held no living cells.
_DARK_SHARE = 0.25
_FEWEST_DOSES_OF_A_SERIES = 3


@dataclass(frozen=True)
class Wells:
    """The measurements of each kind of well without a drug. None is of two kinds."""

    vehicle: BoolArray
    untreated: BoolArray
    blank: BoolArray
    positive: BoolArray
    unknown: BoolArray
    """Under a name that never has a dose, and that is not taken for the vehicle's."""

    @property
    def any(self) -> BoolArray:
        """Those of any of the known kinds."""
        return self.vehicle | self.untreated | self.blank | self.positive

    def among(self, chosen: BoolArray) -> "Wells":
        """Only the chosen measurements of each kind."""
        return Wells(**{kind: own & chosen for kind, own in vars(self).items()})


def find_wells(table: Table, rows: pd.DataFrame, context: Context, options: Options) -> Wells:
    """The wells whose drug, dose or role names a control, and those whose sample is a blank."""
    labels = [rows["drug_id"]]
    if not is_numeric_dtype(rows["dose"]):
        labels.append(texts(rows["dose"]))
    labels += _roles(rows, context)

    found = {kind: np.zeros(len(rows), dtype=bool) for kind in Kind}
    names: set[str] = set()
    for column in labels:
        for text in column.cat.categories:
            kind = _kind_of(text, options)
            if kind is None:
                continue
            own = (column == text).to_numpy()
            if _is_given(text, options) or not _is_dosed_like_a_drug(text, rows["dose"][own]):
                found[kind] |= own
                names.add(text)
    for text in rows["sample"].cat.categories:
        if _names_no_sample(text, options):
            found[Kind.BLANK] |= (rows["sample"] == text).to_numpy()
    _check_named(table, options, [*names, *rows["sample"].cat.categories])
    if names:
        table.notes.append(f"Controls, not drugs: {some_of(sorted(names))} (--controls chooses).")

    # Labs write "medium" both for wells without cells and for cells without a drug.
    medium = found[Kind.MEDIUM]
    if medium.any():
        is_dark = rows["response"][medium].median() < _dark_level(rows)
        found[Kind.BLANK if is_dark else Kind.UNTREATED] |= medium
    blank = found[Kind.BLANK]
    positive = found[Kind.POSITIVE] & ~blank
    untreated = found[Kind.UNTREATED] & ~blank & ~positive
    vehicle = found[Kind.VEHICLE] & ~blank & ~positive & ~untreated
    return Wells(vehicle, untreated, blank, positive, unknown=np.zeros_like(blank))


def with_undosed(wells: Wells, rows: pd.DataFrame, doses: FloatArray, options: Options) -> Wells:
    """Add the rows of dose zero to the vehicle's, but for those that may be something else."""
    undosed = ~wells.any & ~(doses > 0)
    if not undosed.any():
        return wells
    drugs = codes_of(rows["drug_id"])
    has_a_dose = np.bincount(drugs[doses > 0], minlength=drugs.max() + 1) > 0
    unknown = undosed & ~has_a_dose[drugs] & (drugs > 0)
    has_named_controls = options.controls or (wells.vehicle | wells.untreated).any()
    if unknown.any() and not has_named_controls:
        levels = rows["response"][unknown].groupby(drugs[unknown]).transform("median")
        unknown[unknown] = levels.to_numpy() < _dark_level(rows)
    vehicle = wells.vehicle | (undosed & (doses == 0) & ~unknown)
    return replace(wells, vehicle=vehicle, unknown=unknown)


def without_time_zero(wells: Wells, context: Context, treated: BoolArray) -> Wells:
    """Wells that were counted on the day of dosing are no controls of those counted later."""
    if not (wells.vehicle | wells.untreated).any():
        return wells
    for name, column in context.columns(lambda name: _OF_TIME & set(words(name))).items():
        is_at_zero = where_text(column, lambda text: _TIME_ZERO.fullmatch(key(text)))
        if is_at_zero.any() and not is_at_zero[treated].any():
            context.mark_used(name)
            wells = wells.among(~is_at_zero)
    return wells


def _kind_of(text: str, options: Options) -> Kind | None:
    """Names that the user gives take the place of the usual ones of their kind."""
    if key(text) in _keys(options.controls):
        return Kind.VEHICLE
    if key(text) in _keys(options.blanks):
        return Kind.BLANK
    kind = kind_by_name(text)
    if options.controls and kind in (Kind.VEHICLE, Kind.UNTREATED):
        return None
    if options.blanks and kind is Kind.BLANK:
        return None
    return kind


def _is_given(text: str, options: Options) -> bool:
    return key(text) in _keys(options.controls) | _keys(options.blanks)


def _is_dosed_like_a_drug(text: str, doses: pd.Series) -> bool:
    """Ethanol in a series of doses is under test, and so is BG45 at any dose."""
    if not may_name_something_else(text):
        return False
    n_doses = sum(bool(re.search("[1-9]", str(dose))) for dose in doses.unique())
    is_numbered = bool(re.search(r"\d", text))
    return n_doses >= (1 if is_numbered else _FEWEST_DOSES_OF_A_SERIES)


def _names_no_sample(text: str, options: Options) -> bool:
    if may_name_something_else(text) and not _is_given(text, options):
        return False
    return _kind_of(text, options) in (Kind.BLANK, Kind.MEDIUM)


def _dark_level(rows: pd.DataFrame) -> float:
    return _DARK_SHARE * float(rows["response"].quantile(0.9))


def _keys(names: Sequence[str] | None) -> set[str]:
    return {key(name) for name in names or ()}


def _roles(rows: pd.DataFrame, context: Context) -> list[pd.Series]:
    """Columns such as "well type". Under a mere "type", a dosed "control" may be a donor."""
    roles = list(context.columns(lambda name: _SURE_ROLE_COLUMN.fullmatch(key(name))).values())
    has_no_drug = rows["drug_id"].isna().to_numpy()
    if has_no_drug.any():
        for column in context.columns(lambda name: _ROLE_COLUMN.fullmatch(key(name))).values():
            roles.append(column.where(has_no_drug).cat.remove_unused_categories())
    return roles


def _check_named(table: Table, options: Options, present: list[str]) -> None:
    known = _keys(present) | _keys(table.header)
    for flag, names in (("--controls", options.controls), ("--blanks", options.blanks)):
        for name in names or ():
            if key(name) not in known:
                raise table.error(f"{flag}: no drug or dose is named {name!r}. Check the spelling.")
