"""What the words of a header propose. The checks then hold the proposal against the data."""

import re
from enum import Enum

from ctrp_wishart.data.readers.cells import key, words
from ctrp_wishart.data.readers.dose_units import MICROMOLAR, stated_unit

_DOSE_WORDS = {
    "dose", "doses", "dosage", "conc", "concn", "concentration", "molarity", "pconc", "lconc",
}  # fmt: skip
# Other things that have a unit.
_OTHER_MEASURES = {
    "time", "duration", "response", "value", "volume", "stock", "wavelength", "ic", "ec", "gi",
    "kd", "ki", "cmax", "glucose", "serum", "size", "diameter",
}  # fmt: skip
_NOT_THE_DOSE = {
    "unit", "units", "uom", "index", "id", "number", "no", "num", "n", "count", "step", "rank",
    "max", "maximum", "min", "minimum", "top", "highest", "lowest", "stock", "range", "response",
    "dmso", "vehicle", "serum", "fbs", "cell", "cells", "ic", "ec", "gi",
}  # fmt: skip
_SPREAD_WORDS = {
    "sd", "se", "sem", "std", "stdev", "stddev", "stderr", "deviation", "error", "errorbar", "err",
    "cv", "ci", "var", "variance", "mad",
}  # fmt: skip
_NOT_THE_RESPONSE = {
    "unit", "units", "type", "id", "name", "n", "flag", "qc", "auc", "ic", "ec", "gi", "max", "min",
    "time", "before", "initial", "seeding", "seeded", "replicate", "replicates", "medium", "media",
    "blank", "background",
}  # fmt: skip
_CONTROL_WORDS = {"control", "ctrl", "ctl", "dmso", "vehicle", "untreated"}
_RELATIVE = r"relative|^rel |norm|percent|pct|%|fraction|ratio|\b(of|vs|to) "
_RAW = (
    r"lumin|absorb|fluor|signal|intensit|count|\b(rlu|rfu|od|abs|raw|ctg|mtt|mts|nuclei|lum|cps"
    r"|reading|readout|confluenc[ey]|atp|srb|wst|cck|xtt)\b|cell number|cell ?titer|resazurin"
    r"|alamar|\ba (405|450|49[025]|5[14-79][05]|562|6[0235]0)\b"
)
_INHIBITION = (
    r"inhibition|\binh(ib)?\b|dead|death|kill|toxicity|apopto|lethal|affected|annexin|^fa$"
    r"|(viability|growth) (reduction|loss|decrease)|(reduction|loss|decrease) (in|of) (viab|growth)"
)
_NOT_INHIBITION = r"\bnon ?(apopto|dead)|unaffected|annexin( v)? neg"
_VIABILITY = r"viab|surviv|growth|prolif|\b(a?live|poc|ptc)\b|^t c\b"
_SECOND = r"(2|b|ii|col)"
_SECOND_DRUG = re.compile(
    rf"(drug|compound|cpd|agent|treatment|inhibitor)(name|id)?{_SECOND}(name|id)?"
    r"|(co|second|2nd|secondary|combination|combo|partner|anchor|added|background)"
    r"(drug|compound|agent|treatment)(name|id)?"
    r"|(partner|anchor)(name|id)?|combinedwith"
)
_SECOND_MARKS = {"2", "b", "c", "ii", "col", "second", "anchor", "partner", "co", "cotreatment"}


class Quantity(Enum):
    """What a column of responses measures, by its header."""

    VIABILITY = "viability"
    INHIBITION = "inhibition"
    LOGARITHM = "a logarithm"
    FOLD_CHANGE = "a fold change"
    RAW = "a raw signal"


def proposed_quantity(header: str) -> Quantity | None:
    """What a header says that its responses are. None for one such as "value"."""
    text = _plain_words(header)
    is_raw = re.search(_RAW, text) and not re.search(_RELATIVE, text)
    if re.search(r"\b(lfc|l 2 fc|log|ln|logfc)\b", text):
        return Quantity.RAW if is_raw and "fold" not in text else Quantity.LOGARITHM
    if re.search(r"fold|\bfc\b", text):
        return Quantity.FOLD_CHANGE
    if is_gr_value(header) or re.search(_NOT_INHIBITION, text):
        return Quantity.VIABILITY
    if re.search(_INHIBITION, text):
        return Quantity.INHIBITION
    if is_raw:
        return Quantity.RAW
    is_share_of_control = re.search(_RELATIVE, text) and _CONTROL_WORDS & set(words(header))
    if is_share_of_control or re.search(f"{_VIABILITY}|{_RAW}", text):
        return Quantity.VIABILITY
    return None


def is_gr_value(header: str) -> bool:
    """Whether a header names growth-rate inhibition, which falls from 1 despite its name."""
    return "gr" in words(header) or bool(re.search("grvalue|growthrateinhibition", key(header)))


def may_be_response(header: str) -> bool:
    """Whether a header that is none of the usual names still speaks of a response."""
    # What follows "of" names the reference, as in "% of max".
    own = set(_plain_words(header).partition(" of ")[0].split())
    if own & _NOT_THE_RESPONSE or is_spread(header) or is_control_signal(header):
        return False
    quantity = proposed_quantity(header)
    if quantity is Quantity.LOGARITHM and (own & _DOSE_WORDS or stated_unit(header) in MICROMOLAR):
        return False
    return quantity is not None or bool(own & {"response", "activity", "effect"})


def may_be_dose(header: str) -> bool:
    """Whether a header that is none of the usual names still speaks of the drug's dose."""
    # What follows "in" names the solvent or the unit.
    own = set(_plain_words(header).partition(" in ")[0].split())
    return bool(own & _DOSE_WORDS) and not own & _NOT_THE_DOSE and not is_second_dose(header)


def may_be_dose_by_unit(header: str) -> bool:
    """Whether a header of any words, such as "Amount (nM)", has a molar unit and no other use."""
    own = _words_but_logarithms(header)
    if own & (_NOT_THE_DOSE | _OTHER_MEASURES) or may_be_response(header):
        return False
    has_a_number = any(word.isdigit() and word != "10" for word in own)
    return stated_unit(header) in MICROMOLAR and not has_a_number and not header[0].isdigit()


def is_spread(header: str) -> bool:
    """Whether a header names an error bar."""
    return bool(_SPREAD_WORDS & set(words(header)))


def is_control_signal(header: str) -> bool:
    """Whether a header names the signal of untreated cells, and not a share of it."""
    own = set(words(header))
    if own & {"pos", "positive", "is", "id", "name", "type", "conc", "concentration", "n"}:
        return False
    is_relative = re.search(_RELATIVE, " ".join(words(header)))
    return bool(own & _CONTROL_WORDS) and not is_relative and not is_spread(header)


def is_blank_signal(header: str) -> bool:
    """Whether a header names the signal of wells without cells."""
    own = set(words(header))
    is_corrected = own & {"corrected", "subtracted", "minus", "is"}
    return bool(own & {"blank", "blanks", "background"}) and not (is_corrected or is_spread(header))


def is_second_drug(header: str) -> bool:
    """Whether a header names the other drug of a combination."""
    return bool(_SECOND_DRUG.fullmatch(key(header)))


def is_second_dose(header: str) -> bool:
    """Whether a header names the dose of that other drug."""
    own = _words_but_logarithms(header)
    return bool(own & _DOSE_WORDS and own & _SECOND_MARKS and not own & _NOT_THE_DOSE)


def is_dose_unit(header: str) -> bool:
    """Whether a header names the unit of the first drug's dose."""
    has_the_word = {"unit", "units", "uom"} & set(words(header))
    is_a_unit = has_the_word or key(header).endswith(("unit", "units"))
    return bool(is_a_unit) and may_hold_dose_units(header)


def may_hold_dose_units(header: str) -> bool:
    """Whether a header names no second drug, and nothing else that has a unit."""
    return not _words_but_logarithms(header) & (_SECOND_MARKS | _OTHER_MEASURES)


def names_a_dose(header: str) -> bool:
    """Whether a header has a word for a dose."""
    return bool(re.search("dos[ea]|conc", key(header)))


def _plain_words(header: str) -> str:
    """Relative light units are a raw signal, and relative to nothing."""
    return re.sub(r"relative (light|lumin\w+|fluor\w+) units?", "rlu", " ".join(words(header)))


def _words_but_logarithms(header: str) -> set[str]:
    """The 2 of log2 marks no second drug."""
    return set(words(re.sub(r"(?i)log[ _]?2", "log", header)))
