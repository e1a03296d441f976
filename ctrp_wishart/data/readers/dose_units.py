"""The unit and the logarithm that a header, a cell or a flag states for doses."""

import math
import re
import unicodedata
from dataclasses import dataclass

MICROMOLAR = {"M": 1e6, "mM": 1e3, "uM": 1.0, "nM": 1e-3, "pM": 1e-6, "fM": 1e-9}
BASES = {"log10": 10.0, "log2": 2.0, "ln": math.e}

_PREFIXES = {"milli": "m", "micro": "u", "nano": "n", "pico": "p", "femto": "f"}
# The µ as Unicode has it twice, and as a wrong encoding leaves it.
_MICRO = r"(?:âμ|îľ|î¼|ï¿½|[μæ?\ufffd])(?=\s?(?:m|g|l\b))"
_START = r"(?<![^\W\d_])"
_END = r"(?![^\W\d_])"
_PER = r"\s?(?:[/_.·\s]|[_\s]per[_\s])\s?"
_MOLES_PER_VOLUME = re.compile(
    rf"{_START}(?P<amount>[munpf]?)mol(?:es?)?(?:{_PER})?(?P<volume>[mu]?)l(?:it(?:re|er))?{_END}"
)
_PREFIXED = re.compile(rf"{_START}(?P<amount>[munpf])[ _]?m(?:ol(?:ar)?)?{_END}")
# A bare "mol" counts only at the end: in "Small Mol Concentration" it is no unit.
_PLAIN_MOLAR = re.compile(rf"{_START}(?:m{_END}|molar(?:ity)?{_END}|mol\W*$)")
_POWER_OF_MOLAR = re.compile(r"(?:10 ?\^?|1e)\(?[-−]0?(?P<power>3|6|9|12)\)? ?m(?:ol)?\b")
_UNIT_OF_POWER = {"3": "mM", "6": "uM", "9": "nM", "12": "pM"}
_NOT_MOLAR = re.compile(
    rf"(?i){_START}(?:(?:[kmuµμnp]?g|mcg|[km]?i?u|units?|cells|pfu|cfu){_PER}(?:[muµμd]?l|kg|well)"
    rf"|[muµμn]gml|c?gy|ppm|moi|i\.?u){_END}|%"
)


@dataclass(frozen=True)
class Logarithm:
    """How doses were logged."""

    name: str
    """log10, log2 or ln; or log where the base is not stated."""
    is_negated: bool = False

    def __str__(self) -> str:
        return f"minus-{self.name}" if self.is_negated else self.name


def stated_unit(text: str) -> str | None:
    """A key of ``MICROMOLAR``, or a unit that is not molar as it was typed, or None."""
    plain = _plain(text)
    if match := _POWER_OF_MOLAR.search(unicodedata.normalize("NFKC", plain)):
        return _UNIT_OF_POWER[match["power"]]
    if match := _MOLES_PER_VOLUME.search(plain):
        factor = MICROMOLAR[match["amount"] + "M"] / MICROMOLAR[match["volume"] + "M"] * 1e6
        known = [name for name, own in MICROMOLAR.items() if math.isclose(own, factor)]
        return known[0] if known else match[0]
    if match := _PREFIXED.search(plain):
        return match["amount"] + "M"
    if match := _NOT_MOLAR.search(text):
        return match[0]
    return "M" if _PLAIN_MOLAR.search(plain) else None


def stated_logarithm(text: str) -> Logarithm | None:
    """The logarithm that a text names, if any."""
    plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    plain = plain.replace("₁₀", "10").replace("₂", "2")
    is_negated = bool(re.search(r"(?:^|[\s(\[_])[-−–](?=l[ogn])|neg|minus", plain))
    if re.search(rf"{_START}(?:ln|log[ _]?e){_END}|natural[ _]?log", plain):
        return Logarithm("ln", is_negated)
    if match := re.search(rf"(?:{_START}|neg|minus)(?:log|lg)[ _(]?(10|2)?", plain):
        return Logarithm(f"log{match[1] or ''}", is_negated)
    if re.match(r"p ?(conc|dose)", plain):  # As in pH and pIC50.
        return Logarithm("log10", is_negated=True)
    if plain == "lconc":
        return Logarithm("log10")
    return None


def is_only_a_unit(header: str) -> bool:
    """Whether a header is a molar unit and no more, such as "µM" or "log10 [M]"."""
    rest = re.sub(r"log ?(10|2)?|[\W_]", "", _plain(header))
    return bool(re.fullmatch(r"(drug|compound)?[munpf]?m(oll?|olar)?", rest))


def parse_dose_unit(given: str) -> tuple[str, Logarithm | None] | None:
    """The unit and logarithm of ``--dose-unit``, such as "minus-log10-M"; None if it is none."""
    match = re.fullmatch(r"(?:(minus-|-)?(log10|log2|ln)-)?(.+)", re.sub("[µμ]", "u", given))
    if not match or match[3] not in MICROMOLAR:
        return None
    return match[3], Logarithm(match[2], bool(match[1])) if match[2] else None


def _plain(text: str) -> str:
    """In lower case, with each prefix as one letter and the unit apart from the word before."""
    plain = re.sub(_MICRO, "u", text.casefold())
    for word, letter in _PREFIXES.items():
        plain = re.sub(rf"{word}[ _-]?", f" {letter}", plain)
    return re.sub(r"(dose|concentration|conc(?!entration)|log)", r"\1 ", plain)
