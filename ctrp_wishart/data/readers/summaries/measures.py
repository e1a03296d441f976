"""What a header, a title or a file's name says that the numbers are."""

import re
from dataclasses import dataclass
from enum import IntEnum

from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import words
from ctrp_wishart.data.readers.dose_units import Logarithm, stated_logarithm, stated_unit


class Kind(IntEnum):
    """Of several in one table, the first is read: an area exists also where no IC50 is reached."""

    AREA_UNDER = 1
    AREA_ABOVE = 2
    CONCENTRATION = 3
    Z_SCORE = 4
    VIABILITY = 5
    INHIBITION = 6


@dataclass(frozen=True)
class Measure:
    """A kind of summary, as some text names it."""

    name: str
    kind: Kind
    logarithm: Logarithm | None = None
    unit: str | None = None
    is_standardised: bool = False
    """Whether these are z-scores of the measure."""

    @property
    def is_lower_sensitive(self) -> bool | None:
        """What the name proposes. Z-scores of an unnamed measure run either way."""
        if self.kind is Kind.Z_SCORE:
            return None
        if self.kind is Kind.CONCENTRATION:
            return not (self.logarithm and self.logarithm.is_negated)
        return self.kind in (Kind.AREA_UNDER, Kind.VIABILITY)


_START = r"(?:(?<![a-z])|(?<=log)|(?<=ln)|(?<=fit)|(?<=mean)|(?<=norm))"
_GAP = r"[\W_]?"
_CONCENTRATION = re.compile(
    rf"(?i){_START}(?P<p>p)?(?P<name>(?:[ieal]c|gi|gr|ld|ed|cc){_GAP}(?:50|₅₀|[1279][05])(?!\d)"
    r"|tgi(?![a-z]))"
)
_Z_SCORE = re.compile(rf"(?i){_START}z{_GAP}scor(es?|ed)")
_CURVE = rf"({_GAP}the)?({_GAP}curve)?"
_AREAS = (
    ("AUC", Kind.AREA_UNDER, rf"[nr]?aucs?|area{_GAP}under{_CURVE}"),
    ("AAC", Kind.AREA_ABOVE, rf"aac|aoc|area{_GAP}(above|over){_CURVE}"),
    ("activity area", Kind.AREA_ABOVE, rf"act(ivity)?{_GAP}area"),
    ("DSS", Kind.AREA_ABOVE, rf"s?dss[123]?|drug{_GAP}sensitivity{_GAP}scores?"),
)
_AREA_PATTERNS = {
    Measure(name, kind): re.compile(rf"(?i){_START}({pattern})(?![a-z])")
    for name, kind, pattern in _AREAS
}
_FILLERS = re.compile(
    r"log|ln|lg|neg|minus|fit|fitted|mean|median|average|avg|norm|normali[sz]ed|published|abs"
    r"|recomputed|absolute|relative|rel|value|values|score|response|of|in|gr|rep|replicate|r|%"
    r"|viability|inhibition|percent|drug|sensitivity|[munp]?m|[munp]?mol|l|micromolar|\d{1,2}"
)


def measures_in(text: str) -> list[Measure]:
    """Every summary that a text names, the most useful first."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    is_standardised = bool(_Z_SCORE.search(spaced))
    found = []
    for area, pattern in _AREA_PATTERNS.items():
        if pattern.search(spaced):
            kind = Kind.AREA_ABOVE if "inhibition" in words(text) else area.kind
            found.append(Measure(area.name, kind, is_standardised=is_standardised))
    for match in _CONCENTRATION.finditer(spaced):
        name = re.sub(r"[\W_]", "", match["name"]).upper().replace("₅₀", "50")
        logarithm = Logarithm("log10", is_negated=True) if match["p"] else _logarithm(spaced)
        unit = stated_unit(_CONCENTRATION.sub(" ", spaced))
        found.append(Measure(name, Kind.CONCENTRATION, logarithm, unit, is_standardised))
    if is_standardised and not found:
        found.append(Measure("z-score", Kind.Z_SCORE, is_standardised=True))
    return found


def column_measure(header: str) -> Measure | None:
    """The summary in a column, unless the column holds its error, unit or qualifier."""
    found = measures_in(header)
    is_beside = {"unit", "units", "lower", "upper", "qualifier", "flag"} & set(words(header))
    return found[0] if found and not is_beside and not headers.is_spread(header) else None


def single_dose_measure(text: str) -> Measure | None:
    """A response at one dose, which makes a profile too."""
    quantity = headers.proposed_quantity(text)
    if quantity is headers.Quantity.INHIBITION:
        return Measure("inhibition", Kind.INHIBITION)
    if quantity is headers.Quantity.VIABILITY:
        return Measure("viability", Kind.VIABILITY)
    if re.search(r"\b(lfc|logfc|fold|fc)\b", " ".join(words(text))):
        return Measure("fold change", Kind.VIABILITY)
    return None


def preference(text: str) -> tuple[bool, int, bool, int]:
    """Sorts texts that name a summary: the plainest name of the most useful one comes first."""
    measure = measures_in(text)[0]
    is_unusual = measure.name not in ("AUC", "AAC", "IC50", "GI50", "GR50")
    return measure.is_standardised, measure.kind, is_unusual, len(text)


def without_measure(header: str) -> str:
    """The "erlotinib" of "erlotinib IC50 (nM)"; empty where a header names only the measure."""
    rest = header
    for pattern in (*_AREA_PATTERNS.values(), _CONCENTRATION, _Z_SCORE):
        rest = pattern.sub("\n", rest)
    parts = [part.strip(" _.:-") for part in rest.split("\n")]
    names = [part for part in parts if not all(map(_FILLERS.fullmatch, words(part)))]
    name = re.sub(r"(?i)[\W_]+(log|ln)\d*$", "", " ".join(names))
    return name.rstrip(" ([").lstrip(" )]")


def _logarithm(text: str) -> Logarithm | None:
    if re.search(r"(?i)(?<![a-z])nlog", text):
        return Logarithm("log10", is_negated=True)
    return stated_logarithm(_CONCENTRATION.sub(" ", text))
