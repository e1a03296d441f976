"""Which measurements are controls or blanks, and so no drug's."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.types import is_numeric_dtype

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.readers.cells import key, texts, where_text, words
from ctrp_wishart.data.readers.checks.context import Context
from ctrp_wishart.data.readers.options import Options
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

_SOLVENT = r"dmso|dimethyl sul(f|ph)oxide|vehicle|veh|solvent|pbs|water|d*h 2 o|etoh|ethanol|saline"
_CONTROL = r"control|controls|ctrl|ctl|ctr|cntl"
# These may stand beside the name, as in "0.1% DMSO only" or "Vehicle control 2".
_PADDING = rf"(?:(?:{_CONTROL}|{_SOLVENT}|only|alone|wells?|v|\d{{1,2}}|%) )*"
# The vehicle comes last, since "positive control" is a control too.
_KINDS = {
    "untreated": r"untreated|no (drug|treatment|compound)|none|cells only|unt",
    "blank": r"blanks?|blk|background|bkg|bg|no cells?|cell free|empty",
    "medium": r"medium|media",
    "positive": r"pos|positive|poscon|bz ?cl|kill",
    "vehicle": rf"{_SOLVENT}|{_CONTROL}|neg|negative|negcon|mock",
}
_PATTERNS = {
    kind: re.compile(rf"{_PADDING}(?:{names}) {_PADDING}") for kind, names in _KINDS.items()
}
_ROLE_COLUMN = re.compile(r"(well|pert|treatment|control|sample)?(type|role|content|kind|tag)")
# Below this share of the high signals, wells named "medium" held no cells.
_BLANK_SHARE = 0.25


@dataclass(frozen=True)
class Wells:
    """The measurements of each kind of well without a drug. None is of two kinds."""

    vehicle: BoolArray
    untreated: BoolArray
    blank: BoolArray
    positive: BoolArray

    @property
    def any(self) -> BoolArray:
        """Those of any of the kinds."""
        return self.vehicle | self.untreated | self.blank | self.positive


def is_control_name(text: str) -> bool:
    """Whether a text says that no drug was given."""
    return _kind_by_name(text) in ("vehicle", "untreated", "medium")


def find_wells(table: Table, rows: pd.DataFrame, context: Context, options: Options) -> Wells:
    """The wells whose drug, dose or role names a control, and those whose sample is a blank."""
    kind_of = _kind_finder(options)
    labels = [rows["drug_id"]]
    if not is_numeric_dtype(rows["dose"]):
        labels.append(texts(rows["dose"]))
    labels += _roles_of_undosed(rows, context)

    found = {kind: np.zeros(len(rows), dtype=bool) for kind in _KINDS}
    names: set[str] = set()
    for column in labels:
        kinds = {text: kind_of(text) for text in column.cat.categories}
        for kind in _KINDS:
            own = [text for text in kinds if kinds[text] == kind]
            if own:
                found[kind] |= column.isin(own).to_numpy()
                names.update(own)
    found["blank"] |= where_text(rows["sample"], lambda text: kind_of(text) in ("blank", "medium"))
    _check_named(table, options, [*names, *rows["sample"].cat.categories])
    if names:
        table.notes.append(f"Controls, not drugs: {some_of(sorted(names))} (--controls chooses).")

    if found["medium"].any():
        found[_meaning_of_medium(rows["response"], found["medium"])] |= found["medium"]
    blank = found["blank"]
    positive = found["positive"] & ~blank
    untreated = found["untreated"] & ~blank & ~positive
    return Wells(found["vehicle"] & ~blank & ~positive & ~untreated, untreated, blank, positive)


def _kind_by_name(text: str) -> str | None:
    spaced = " ".join(words(text)) + " "
    for kind, pattern in _PATTERNS.items():
        if pattern.fullmatch(spaced):
            return kind
    return None


def _kind_finder(options: Options) -> Callable[[str], str | None]:
    """Names that the user gives take the place of the usual ones of their kind."""
    controls = _keys(options.controls)
    blanks = _keys(options.blanks)

    def kind_of(text: str) -> str | None:
        if key(text) in controls:
            return "vehicle"
        if key(text) in blanks:
            return "blank"
        kind = _kind_by_name(text)
        if controls and kind in ("vehicle", "untreated"):
            return None
        return None if blanks and kind == "blank" else kind

    return kind_of


def _keys(names: Sequence[str] | None) -> set[str]:
    return {key(name) for name in names or ()}


def _roles_of_undosed(rows: pd.DataFrame, context: Context) -> list[pd.Series]:
    """Columns such as "well type", for rows without a drug. Elsewhere, "control" is a donor's."""
    has_no_drug = rows["drug_id"].isna().to_numpy()
    if not has_no_drug.any():
        return []
    columns = context.columns(lambda name: _ROLE_COLUMN.fullmatch(key(name)))
    return [column.where(has_no_drug).cat.remove_unused_categories() for column in columns.values()]


def _check_named(table: Table, options: Options, present: list[str]) -> None:
    known = _keys(present) | _keys(table.header)
    for flag, names in (("--controls", options.controls), ("--blanks", options.blanks)):
        for name in names or ():
            if key(name) not in known:
                raise table.error(f"{flag}: no drug or dose is named {name!r}. Check the spelling.")


def _meaning_of_medium(responses: pd.Series, is_medium: BoolArray) -> str:
    """Labs write "medium" both for wells without cells and for cells without a drug."""
    is_dark = responses[is_medium].median() < _BLANK_SHARE * responses.quantile(0.9)
    return "blank" if is_dark else "untreated"
