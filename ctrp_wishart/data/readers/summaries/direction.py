"""What the numbers are, and which end of them is sensitive. Names propose, and the data check."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ctrp_wishart.data.readers.dose_units import stated_unit
from ctrp_wishart.data.readers.summaries.found import Stated
from ctrp_wishart.data.readers.summaries.measures import (
    Kind,
    Measure,
    column_measure,
    measures_in,
    single_dose_measure,
)
from ctrp_wishart.data.readers.summaries.orientation import NCI60_NAME
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError

_FRACTIONS = (-0.05, 1.5)
_NEARLY_ALL = 0.98
# Most drugs leave most samples alive, so areas pile up at the insensitive end.
_PILED_HIGH = 0.6
_PILED_LOW = 0.35
_CLEAR_SKEW = 0.2
_CLEAR_CORRELATION = 0.3
_FEWEST_VALUES = 20
# A few potent drugs may well kill most samples.
_FEWEST_DRUGS_TO_OVERRULE = 10
_SPAN_OF_CONCENTRATIONS = 300


def find_measure(
    table: Table, header: str, rows: pd.DataFrame, stated: Stated
) -> tuple[Measure | None, str]:
    """The measure, if anything names it or its cells show it, and where that was."""
    if stated.measure is not None:
        found = column_measure(stated.measure) or single_dose_measure(stated.measure)
        if found is None:
            raise InputError(
                f"--measure is {stated.measure!r}. Give one such as AUC, AAC, DSS, IC50, "
                "'log IC50', pIC50, z-score or viability, or give --sensitive alone."
            )
        return found, "--measure"
    clues = {
        f"the header {header!r}": header,
        "the title": table.title,
        "the sheet's name": stated.sheet or "",
        # In a file's name a hyphen parts words, and is no minus.
        "the file's name": table.name.replace("-", " "),
    }
    for place, text in clues.items():
        named = measures_in(text)
        if len({measure.kind for measure in named}) == 1:
            return replace(named[0], unit=named[0].unit or stated_unit(table.title)), place
        if not named and text == header and (measure := single_dose_measure(text)):
            return measure, place
    if (rows["unit"] != "").any():
        return Measure("concentration", Kind.CONCENTRATION), "the unit"
    for place, text in clues.items():
        if measure := single_dose_measure(text):
            return measure, place
    return None, ""


def spans_decades(values: pd.Series) -> bool:
    """Whether unnamed values are positive and spread like concentrations, which need logging."""
    finite = values[np.isfinite(values)]
    if finite.empty or finite.min() <= 0 or finite.max() <= _FRACTIONS[1]:
        return False
    is_wide = finite.quantile(0.99) > _SPAN_OF_CONCENTRATIONS * finite.quantile(0.01)
    return bool(is_wide and finite.mean() > finite.median())


def is_lower_sensitive(
    table: Table, measure: Measure | None, place: str, rows: pd.DataFrame, stated: Stated
) -> bool:
    """Decide, and say why in a note or a doubt. ``place`` is where the measure was named.

    ``rows`` have drug_id, sample and response, and may have the ``concentration`` beside it.
    """
    if stated.sensitive:
        return _noted(table, stated.sensitive == "low", "--sensitive says so")
    is_standardised = measure.is_standardised if measure else _are_z_scores(rows)
    is_nci60 = all(map(NCI60_NAME.fullmatch, rows["sample"].unique()))
    if is_standardised and is_nci60 and (measure is None or measure.name in ("z-score", "GI50")):
        return _noted(table, False, "the NCI-60's z-scores are those of -log GI50")

    by_concentrations = _by_concentrations(rows)
    proposed = measure.is_lower_sensitive if measure else None
    if measure is None or proposed is None:
        if by_concentrations is not None:
            return _noted(table, by_concentrations, "the concentrations beside them show it")
        if measure is None and _piled_end(rows["response"]) == "high":
            return _doubted(table, True, "the values pile up near 1, as the AUC of viability does")
        raise table.error(
            "nothing tells whether low or high values mean that a sample is sensitive. Give "
            "--sensitive low (as for AUC or IC50) or --sensitive high (as for AAC, DSS or pIC50); "
            'in Python, sensitive="low" or "high".'
        )
    why = f"{place} gives them as {measure.name}"
    if measure.logarithm and measure.logarithm.is_negated:
        why = f"they are minus the logarithm of the {measure.name}"
    if stated.measure or measure.kind not in (Kind.AREA_UNDER, Kind.AREA_ABOVE):
        return _noted(table, proposed, why)
    return _checked_area(table, proposed, why, rows, by_concentrations)


def _checked_area(
    table: Table, proposed: bool, why: str, rows: pd.DataFrame, by_concentrations: bool | None
) -> bool:
    """Some tools call the area above the curve AUC."""
    if by_concentrations == proposed:
        return _noted(table, proposed, f"{why}, and the concentrations beside them agree")
    if by_concentrations is not None:
        why = f"the concentrations beside them show it, although {why}"
        return _doubted(table, by_concentrations, why)
    if len(rows) < _FEWEST_VALUES:
        return _noted(table, proposed, why)

    # The few sensitive samples make the long tail.
    skew = _typical_skew(rows)
    has_wrong_tail = skew > _CLEAR_SKEW if proposed else skew < -_CLEAR_SKEW
    wrong_end = "low" if proposed else "high"
    is_piled_wrongly = _piled_end(rows["response"]) == wrong_end
    has_many_drugs = rows["drug_id"].nunique() >= _FEWEST_DRUGS_TO_OVERRULE
    if is_piled_wrongly and has_wrong_tail and has_many_drugs:
        why = f"the values pile up at the {wrong_end} end, as inactive drugs do, although {why}"
        return _doubted(table, not proposed, why)
    if is_piled_wrongly or (has_wrong_tail and has_many_drugs):
        return _doubted(table, proposed, f"{why}, although most samples lie at that end")
    return _noted(table, proposed, why)


def _by_concentrations(rows: pd.DataFrame) -> bool | None:
    """Whether the values rise with an IC50 within drugs; None if there is no clear trend."""
    if "concentration" not in rows:
        return None
    pairs = rows[["drug_id", "response", "concentration"]].dropna()
    ranks = pairs.groupby("drug_id", observed=True).rank(pct=True)
    if len(ranks) < _FEWEST_VALUES or ranks.nunique().min() < 2:
        return None
    correlation = ranks["response"].corr(ranks["concentration"])
    least = max(_CLEAR_CORRELATION, 3 / np.sqrt(len(ranks)))
    return bool(correlation > 0) if abs(correlation) > least else None


def _typical_skew(rows: pd.DataFrame) -> float:
    """The median drug's skew from -1 to 1. By deciles, so that a few wild values do not count."""
    by_drug = rows.groupby("drug_id", observed=True)["response"]
    low, middle, high = (by_drug.quantile(share) for share in (0.1, 0.5, 0.9))
    return float(((high + low - 2 * middle) / (high - low)).median())


def _piled_end(values: pd.Series) -> str | None:
    if values.between(*_FRACTIONS).mean() < _NEARLY_ALL:
        return None
    if values.median() > _PILED_HIGH:
        return "high"
    return "low" if values.median() < _PILED_LOW else None


def _are_z_scores(rows: pd.DataFrame) -> bool:
    by_drug = rows.groupby("drug_id", observed=True)["response"]
    return bool(by_drug.mean().abs().median() < 0.2 and 0.5 < by_drug.std().median() < 1.2)


def _sentence(is_lower: bool, why: str) -> str:
    if is_lower:
        return f"Lower values are taken as more sensitive, since {why}."
    return f"Higher values are taken as more sensitive, since {why}. Their sign is turned."


def _noted(table: Table, is_lower: bool, why: str) -> bool:
    table.notes.append(_sentence(is_lower, why))
    return is_lower


def _doubted(table: Table, is_lower: bool, why: str) -> bool:
    table.warnings.append(f"{_sentence(is_lower, why)} --sensitive low or high settles it.")
    return _noted(table, is_lower, why)
