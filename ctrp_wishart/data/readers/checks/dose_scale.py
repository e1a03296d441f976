"""Which unit and logarithm a set of doses has, where the table states only a part of that."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.readers.dose_units import BASES, MICROMOLAR, Logarithm, parse_dose_unit
from ctrp_wishart.data.readers.table import Table

_ASSUMED = "assumed from the values; --dose-unit sets it"
_NEGATIVE_SHARE_OF_LOGARITHMS = 0.2
# No screen's usual top dose is below 1 nM, so numbers this small are molar.
_HIGHEST_MOLAR_NUMBER = 1.001e-3
# The usual top dose of a screen, in µM, lies between these.
_LOW_TOP_DOSE = 0.05
_HIGH_TOP_DOSE = 1000.0
# In log10 M, 1 pM with room for the end of a dilution series.
_LOWEST_LOG_MOLAR = -12.5
_NARROWEST_LOG_RANGE = 0.9


@dataclass(frozen=True)
class DoseScale:
    """How numbers stand for doses."""

    unit: str | None
    """None while it is not known."""
    logarithm: Logarithm | None
    why: str
    may_be_reversed: bool = False

    def __str__(self) -> str:
        return f"{self.logarithm}-{self.unit}" if self.logarithm else str(self.unit)

    def to_micromolar(self, values: FloatArray) -> FloatArray:
        """The doses in µM."""
        factor = MICROMOLAR[self.unit or "uM"]
        if self.logarithm is None:
            return values * factor
        exponents = -values if self.logarithm.is_negated else values
        with np.errstate(over="ignore"):
            doses: FloatArray = BASES[self.logarithm.name] ** exponents * factor
        # Nobody doses at 1 M: among log molar doses, 0 stands for the control.
        return np.where(values == 0, 0.0, doses) if self.unit == "M" else doses


def infer_scale(
    table: Table, values: FloatArray, drugs: IntArray, stated: DoseScale, usual: str | None
) -> DoseScale:
    """Complete what is ``stated`` from the values and the layout's ``usual`` unit."""
    of_layout = parse_dose_unit(usual) if usual else None
    logarithm = stated.logarithm or (of_layout[1] if of_layout else None)
    if logarithm is None and (values < 0).mean() > _NEGATIVE_SHARE_OF_LOGARITHMS:
        logarithm = Logarithm("log")
    distinct = pd.unique(values)
    distinct = np.sort(distinct[np.isfinite(distinct) & (distinct != 0)])
    if logarithm is not None:
        return _logged_scale(table, distinct, replace(stated, logarithm=logarithm))
    if stated.unit is not None:
        return stated

    tops = np.zeros(drugs.max() + 1)
    np.maximum.at(tops, drugs, values)
    usual_top = float(np.median(tops[tops > 0])) if tops.any() else 1.0
    if usual_top < _HIGHEST_MOLAR_NUMBER:
        return DoseScale("M", None, _ASSUMED)
    if of_layout:
        return _layouts_scale(table, usual_top, of_layout[0])
    return _micromolar_by_default(table, distinct, usual_top)


def _layouts_scale(table: Table, usual_top: float, unit: str) -> DoseScale:
    if unit == "uM" or usual_top * MICROMOLAR[unit] >= _LOW_TOP_DOSE:
        return DoseScale(unit, None, "as usual in this layout; --dose-unit sets it")
    table.warnings.append(
        f"This layout's doses are usually in {unit}, but these end at {usual_top:g}, so they are "
        "taken as µM. --dose-unit settles it."
    )
    return DoseScale("uM", None, _ASSUMED)


def _micromolar_by_default(table: Table, distinct: FloatArray, usual_top: float) -> DoseScale:
    is_evenly_spaced = _is_like_logarithms(distinct)
    if is_evenly_spaced:
        table.warnings.append(
            f"The doses state no unit and run from {distinct[0]:g} to {distinct[-1]:g} in even "
            "steps, like logarithms or the numbers of dilutions. They are taken as µM. "
            "--dose-unit settles it (uM, log10-nM, minus-log10-M), or --dose-column."
        )
    elif usual_top >= _HIGH_TOP_DOSE:
        table.warnings.append(
            f"The doses state no unit and reach {usual_top:g}. They are taken as µM, but so high "
            "a dose suggests nM. --dose-unit settles it."
        )
    elif usual_top < _LOW_TOP_DOSE:
        table.warnings.append(
            f"The doses state no unit and end at {usual_top:g}. They are taken as µM, but so low "
            "a dose suggests mM or M. --dose-unit settles it."
        )
    return DoseScale("uM", None, _ASSUMED, may_be_reversed=is_evenly_spaced)


def _is_like_logarithms(distinct: FloatArray) -> bool:
    """Whether sorted numbers rise in even steps of at most 1, over a wide range."""
    steps = np.diff(distinct)
    if len(steps) < 2 or steps[0] > 1 or steps.sum() < _NARROWEST_LOG_RANGE:
        return False
    return bool(np.allclose(steps, steps[0], rtol=0.1))


def _logged_scale(table: Table, distinct: FloatArray, stated: DoseScale) -> DoseScale:
    """Settle a logarithm's sign, base and unit, in that order."""
    assert stated.logarithm is not None
    name, is_negated = stated.logarithm.name, stated.logarithm.is_negated
    doubts = []
    # Molar doses are below 1, so the sign of their logarithms shows whether they were negated.
    is_surely_molar = stated.unit == "M" or (stated.unit is None and distinct.min(initial=9) >= 3)
    if is_surely_molar and len(distinct) and is_negated != (np.median(distinct) > 0):
        is_negated = not is_negated
        doubts.append("their sign is not the header's")
    exponents = -distinct if is_negated else distinct
    if name == "log":
        name = _base_of(exponents, stated.unit)
        if name != "log10":
            doubts.append(f"they look like {name}, not log10")

    in_log10 = exponents * np.log10(BASES[name])
    unit = stated.unit
    if unit is None:
        unit = "M" if np.median(in_log10) < -4 or in_log10.max() < -3 + 1e-9 else "uM"
        if unit == "uM" and in_log10.max() >= np.log10(_HIGH_TOP_DOSE):
            doubts.append("they state no unit, and so high a dose suggests nM")
    scale = DoseScale(unit, Logarithm(name, is_negated), stated.why if stated.unit else _ASSUMED)
    if doubts:
        table.warnings.append(
            f"The doses are taken as {scale}, but {' and '.join(doubts)}. --dose-unit settles it."
        )
    return scale


def _base_of(exponents: FloatArray, unit: str | None) -> str:
    """log10, unless that gives impossible doses or only another base gives round ones."""
    if unit in (None, "M") and np.median(exponents) < _LOWEST_LOG_MOLAR:
        return "ln"
    are_round = np.allclose(exponents * 4, np.round(exponents * 4), atol=0.01)
    if not are_round and not _are_round(10.0**exponents):
        for name in ("ln", "log2"):
            if _are_round(BASES[name] ** exponents):
                return name
    return "log10"


def _are_round(doses: FloatArray) -> bool:
    """Whether several doses all have two significant figures or fewer."""
    two_figures = doses / 10.0 ** (np.floor(np.log10(doses)) - 1)
    return len(doses) >= 2 and bool(np.allclose(two_figures, np.round(two_figures), rtol=2e-3))
