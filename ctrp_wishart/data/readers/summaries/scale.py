"""From the numbers as typed to finite ones on a scale that is fit to be averaged."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ctrp_wishart.data.readers.dose_units import BASES, MICROMOLAR, Logarithm
from ctrp_wishart.data.readers.summaries.measures import Kind, Measure
from ctrp_wishart.data.readers.table import Table

# Nearly all concentrations in a screen lie between 1 mM and 1 pM.
_MINUS_LOG_MOLAR = (3, 12)
_LARGEST_LOGARITHM = 40
_STRAY_SHARE = 0.02
_FEWEST_TO_JUDGE = 20
# A fit that never crosses its midpoint may report any number at all.
_MOST_DECADES_FROM_MEDIAN = 6


def checked_logarithm(table: Table, measure: Measure, rows: pd.DataFrame) -> Measure:
    """The measure with the logarithm that its values show, and a doubt where that differs."""
    values = rows["response"][np.isfinite(rows["response"])]
    if measure.kind is not Kind.CONCENTRATION or measure.is_standardised or values.empty:
        return measure
    name, stated = measure.name, measure.logarithm
    has_unit = measure.unit not in (None, "M") or (rows["unit"] != "").any()
    is_like_p = len(values) >= _FEWEST_TO_JUDGE and values.between(*_MINUS_LOG_MOLAR).all()
    if stated is None and (values < 0).mean() > _STRAY_SHARE:
        _doubt(table, f"Some {name} are negative, so all are taken as logarithms", f"log {name}")
        return replace(measure, logarithm=Logarithm("log"))
    if stated and values.min() >= 0 and values.quantile(0.9) > _LARGEST_LOGARITHM:
        _doubt(table, f"The {name} are too large for logarithms, and are taken as none", name)
        return replace(measure, logarithm=None)
    if stated and stated.is_negated and values.median() < -_MINUS_LOG_MOLAR[0]:
        _doubt(table, f"The values are negative, so they are taken as log {name}", f"log {name}")
        return replace(measure, logarithm=replace(stated, is_negated=False))
    if is_like_p and not has_unit and not (stated and stated.is_negated):
        finding = f"All values lie between 3 and 12, as p{name} do, and are taken as p{name}"
        if measure.unit == "M" or name == "GI50":
            _doubt(table, finding, f"p{name}")
            return replace(measure, logarithm=Logarithm("log10", is_negated=True))
        table.warnings.append(
            f"All values lie between 3 and 12, as p{name} do, but are read as {name}. If they "
            f"are p{name}, give --measure p{name}."
        )
    return measure


def on_even_scale(table: Table, measure: Measure, rows: pd.DataFrame) -> tuple[pd.Series, str]:
    """The values, with concentrations logged and infinities bounded, and what they then are."""
    values = rows["response"]
    drugs = rows["drug_id"]
    if n_bounds := int(rows["is_bound"].sum()):
        table.notes.append(f"{n_bounds:,} censored values, such as >10, count as their bound.")
    if measure.is_standardised:
        of_what = "" if measure.kind is Kind.Z_SCORE else f" of {measure.name}"
        return _bounded(table, values, drugs), f"z-score{of_what}"
    if measure.kind is not Kind.CONCENTRATION:
        return _bounded(table, values, drugs), measure.name

    units = rows["unit"].mask(rows["unit"] == "", measure.unit or "")
    factors = _micromolar_factors(table, units, drugs)
    if measure.logarithm:
        if units.nunique() > 1:
            shift = np.log(factors) / np.log(BASES.get(measure.logarithm.name, 10))
            values = values - shift if measure.logarithm.is_negated else values + shift
        sign = "-" if measure.logarithm.is_negated else ""
        return _bounded(table, values, drugs), f"{sign}{measure.logarithm.name} {measure.name}"

    in_unit = " of µM" if units.isin(list(MICROMOLAR)).any() else ""
    table.notes.append(f"The values are concentrations, and are taken as log10{in_unit}.")
    with np.errstate(divide="ignore", invalid="ignore"):  # Zero is bounded, and less is missing.
        logged = pd.Series(np.log10(values * factors))
    return _held_in(table, _bounded(table, logged, drugs), drugs), f"log10 {measure.name}"


def _doubt(table: Table, finding: str, measure: str) -> None:
    table.warnings.append(f"{finding}. --measure '{measure}' confirms it, or names what they are.")


def _micromolar_factors(table: Table, units: pd.Series, drugs: pd.Series) -> pd.Series:
    """A drug's own unit does not matter to its profile, as long as it has just one."""
    factors = units.map(MICROMOLAR).astype(float)
    is_mixed = units.groupby(drugs, observed=True).transform("nunique") > 1
    is_lost = is_mixed & factors.isna()
    if is_lost.any():
        table.warnings.append(
            f"{is_lost.sum():,} values have no molar unit, unlike others of their drug, and were "
            "set aside. State a molar unit for each, or one for all in the header."
        )
    return factors.fillna(1.0).mask(is_lost)


def _bounded(table: Table, values: pd.Series, drugs: pd.Series) -> pd.Series:
    is_infinite = np.isinf(values)
    if not is_infinite.any():
        return values
    table.notes.append(
        f"{is_infinite.sum():,} values are infinite, or concentrations of zero, and count as "
        "their drug's highest or lowest."
    )
    finite = values.mask(is_infinite).groupby(drugs, observed=True)
    values = values.mask(values == np.inf, finite.transform("max"))
    return values.mask(values == -np.inf, finite.transform("min"))


def _held_in(table: Table, logged: pd.Series, drugs: pd.Series) -> pd.Series:
    medians = logged.groupby(drugs, observed=True).transform("median")
    held = logged.clip(medians - _MOST_DECADES_FROM_MEDIAN, medians + _MOST_DECADES_FROM_MEDIAN)
    if n_held := int(((held - logged).abs() > 0).sum()):
        table.notes.append(
            f"{n_held:,} values are held at a million-fold from their drug's median."
        )
    return held
