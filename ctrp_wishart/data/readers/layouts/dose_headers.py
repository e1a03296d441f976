"""The concentrations that a wide table's headers state."""

import re
from dataclasses import dataclass

from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import key
from ctrp_wishart.data.readers.dose_units import stated_unit

_NUMBER = r"(?P<number>(?:(?<!\w)[-−])?(?:\d+(?:[.,]\d+)?|[.,]\d+)(?:e[+-]?\d+)?)"
_UNIT = r"(?P<unit>[^\W\d_]{1,10}(?:/[^\W\d_]{1,2})?)"
_NUMBER_WITH_UNIT = re.compile(rf"{_NUMBER}[\s_.(\[]*{_UNIT}[)\]]?", re.IGNORECASE)
# R puts an X before a header that is a number.
_BARE_NUMBER = re.compile(
    rf"(?:x|(?:dose|conc)[\s_.]*(?=\d*\.\d|0))?{_NUMBER}"
    r"(?P<label>[\s_(]+\S.*|\.\d+|\.\.\.\d+)?",
    re.IGNORECASE,
)
_UNIT_FIRST = re.compile(r"(?i)(?:(?:dose|conc\w*)[\W_]*)?([muµμnp]m)[\W_]+?(\d[\d.]*)")
_PREFIXED_NUMBER = re.compile(r"(?i)(?:dose|conc)[\s_]*(\d[\d.]*)")
# The 50 of "IC50 nM" is no dose, nor the 10 of "log10 M".
_NO_DOSE = re.compile(
    r"(?i)(?<![a-z])(?:[iel]c|gi|gr|ld|cc)[ _]?\d\d(?!\d)|log(10|2)\W*[munpµμ]?m\b"
)
_REPLICATE_LABEL = re.compile(r"x?(rep(licate|eat)?|r|well|run)?(\d{0,3}|[a-h])")


@dataclass(frozen=True)
class DoseColumn:
    """What a header says of its column."""

    dose: str
    """Such as "10 nM" or "0.1"."""
    label: str
    """Its other words, such as "rep 2", "24 h" or "viability"."""


def find_dose_columns(names: list[str]) -> dict[int, DoseColumn]:
    """By position. An empty header after a dose is a replicate only if every dose has one."""
    header = _without_numbered_repeats(_plainly_spelt(names))
    parsed = {position: _parse(name) for position, name in enumerate(header)}
    columns = {at: own for at, own in parsed.items() if own and not headers.is_spread(own.label)}
    if all(header[at + 1 : at + 2] == [""] for at in columns):
        for position, name in enumerate(header):
            if not name and position - 1 in columns:
                columns[position] = columns[position - 1]
    return dict(sorted(columns.items()))


def _plainly_spelt(names: list[str]) -> list[str]:
    """With "0p1 uM", "0_1 uM" and "uM_0.1" as "0.1 uM", and "dose_10" as "10"."""
    # Only beside such a name as "0_1uM" is the underscore of "2_5uM" surely a decimal mark.
    has_underscores = any(re.search(r"(?<![\d.])0_\d", name) for name in names)
    mark = "[p_]" if has_underscores else "p"
    names = [re.sub(rf"(?<=\d){mark}(?=\d+[ _]?[muµμnp]?M)", ".", name) for name in names]
    names = [
        _UNIT_FIRST.sub(r"\2 \1", name) if _UNIT_FIRST.fullmatch(name) else name for name in names
    ]

    prefixed = {name: match[1] for name in names if (match := _PREFIXED_NUMBER.fullmatch(name))}
    steps = {str(step) for step in range(len(prefixed) + 1)}
    if {number.lstrip("0") or "0" for number in prefixed.values()} <= steps:
        return names  # "dose_1", "dose_2" and so on count the dilutions.
    return [prefixed.get(name, name) for name in names]


def _without_numbered_repeats(header: list[str]) -> list[str]:
    """pandas and R rename a second "10" to "10.1", which is no dose of 10.1."""
    originals = {name: re.sub(r"\.[1-9]$", "", name) for name in header}
    repeats = [name for name in header if originals[name] != name and originals[name] in header]
    n_doses = sum(_parse(name) is not None for name in header)
    # 0, 0.1, 0.3, 1, 3 and 10 has such names by chance, but not for most of its doses.
    if len({originals[name] for name in repeats}) < (n_doses - len(repeats)) * 0.75:
        return header
    return [originals[name] if name in repeats else name for name in header]


def _parse(name: str) -> DoseColumn | None:
    if _NO_DOSE.search(name):
        return None
    for match in _NUMBER_WITH_UNIT.finditer(name):
        if stated_unit(match["unit"]):
            label = f"{name[: match.start()]} {name[match.end() :]}".strip()
            return DoseColumn(f"{_with_point(match['number'])} {match['unit']}", label)
    bare = _BARE_NUMBER.fullmatch(name)
    # "72 h" or "50 % inhibition" is no dose: only a replicate's mark may follow a bare number.
    if bare and _REPLICATE_LABEL.fullmatch(key(bare["label"] or "")) and key(name)[-1] not in "hd":
        return DoseColumn(_with_point(bare["number"]), bare["label"] or "")
    return None


def _with_point(number: str) -> str:
    """In a header, "1,000" is a thousand and "0,001" a thousandth."""
    if re.fullmatch(r"[1-9]\d{0,2},000", number):
        return number.replace(",", "")
    return number.replace(",", ".")


def without_replicate(label: str) -> str:
    """What a label says besides which replicate it is."""
    if _REPLICATE_LABEL.fullmatch(key(label)):
        return ""
    return re.sub(r"(?i)[\s_.(]*rep(licate|eat)?[\s_.]*\w\)?|\.+\d+$", "", label).strip(" _.()")
