"""The ways in which screens write a cell line: its kinds of id and the spellings of its name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

ID_TITLES = {
    "depmap_id": "DepMap id",
    "sanger_id": "Sanger id",
    "cosmic_id": "COSMIC id",
    "rrid": "RRID",
}
# Each of these stands for two lines, which only punctuation tells apart.
TWIN_NAMES = ("KMH2", "MS1", "TT")

# Ids as they look without case or punctuation. R puts an X before a header that is a number.
_ID_PATTERNS = {
    "depmap_id": re.compile(r"(ACH\d{6})"),
    "sanger_id": re.compile(r"(SIDM\d{5})"),
    "cosmic_id": re.compile(r"(?:X|COSMIC|DATA)?(\d{6,7})"),
    "rrid": re.compile(r"(?:RRID)?(CVCL[A-Z0-9]{4})"),
}
_NAMES_LIKE_COSMIC_IDS = ("127399", "2313287")
# What the NCI-60, GDSC and CTRP call some lines, and what DepMap calls them.
_ALIASES = {
    "7860": "786O",
    "A549ATCC": "A549",
    "H292": "NCIH292",
    "HL60TB": "HL60",
    "NCIH510A": "NCIH510",
    "OVCAR3": "NIHOVCAR3",
    "SR": "SR786",
    "U031": "UO31",
    "U251": "U251MG",
    "U266": "U266B1",
    "WM793B": "WM793",
    # CCLE's drug screen filed these under another tissue than DepMap does.
    "HS895TSKIN": "HS895T",
    "KE97HAEMATOPOIETICANDLYMPHOIDTISSUE": "KE97",
    "RKNOVARY": "RKN",
}
_CCLE_TISSUES = (
    "ADRENAL_CORTEX",
    "AUTONOMIC_GANGLIA",
    "BILIARY_TRACT",
    "BONE",
    "BREAST",
    "CENTRAL_NERVOUS_SYSTEM",
    "CERVIX",
    "ENDOMETRIUM",
    "FIBROBLAST",
    "HAEMATOPOIETIC_AND_LYMPHOID_TISSUE",
    "KIDNEY",
    "LARGE_INTESTINE",
    "LIVER",
    "LUNG",
    "OESOPHAGUS",
    "OVARY",
    "PANCREAS",
    "PLEURA",
    "PROSTATE",
    "SALIVARY_GLAND",
    "SKIN",
    "SMALL_INTESTINE",
    "SOFT_TISSUE",
    "STOMACH",
    "THYROID",
    "UPPER_AERODIGESTIVE_TRACT",
    "URINARY_TRACT",
)
_CCLE_NAME = re.compile(rf"([^_]+)_({'|'.join(_CCLE_TISSUES)})", re.IGNORECASE)
_NCI60_PANEL = re.compile(r"^(BR|CNS|CO|LC|LE|ME|OV|PR|RE)[:.](?=.)")
_R_PREFIX = re.compile(r"^X(?=\d)")
_READ_AS_FLOAT = re.compile(r"^(\d+)\.0$")
_BREAK_IN_NUMBER = re.compile(r"\d[\W_]+\d")
_NUMBER = re.compile(r"X?\d+")


@dataclass(frozen=True)
class Sample:
    """All that a screen says of which line one sample is.

    ``ids`` holds ids without case or punctuation, by their column in ``Profiles.samples``.
    ``has_two_ids`` says that the label is one id and the column of its kind another.
    """

    label: str
    names: tuple[str, ...]
    ids: dict[str, str]
    has_two_ids: bool = False

    @property
    def is_bare_number(self) -> bool:
        """Whether a number is all there is, so that it may as well be a patient's."""
        plain = _plain(_text(self.label))
        clues = [*map(_plain, self.names), *self.ids.values()]
        return bool(_NUMBER.fullmatch(plain)) and all(plain.endswith(clue) for clue in clues)


def read_samples(labels: Iterable[str], table: pd.DataFrame | None = None) -> list[Sample]:
    """The samples with these labels, with what ``table``, a ``Profiles.samples``, adds."""
    rows = {}
    if table is not None:
        cells = table.astype("string").fillna("").to_dict("records")
        rows = dict(zip(map(str, table.index), cells, strict=True))

    samples = []
    for label in map(str, labels):
        row = rows.get(label, {})
        ids = {kind: _id(kind, row[kind]) for kind in ID_TITLES if row.get(kind)}
        ids = {kind: value for kind, value in ids.items() if value}
        names = []
        has_two_ids = False
        for text in map(_text, [label, row.get("ccle_name", ""), row.get("name", "")]):
            kind = _kind_of_id(text)
            if kind == "cosmic_id" and (ids or row.get("name", label) not in ("", label)):
                # Beside better clues, a long number may be the laboratory's own.
                kind = None
            if kind is not None:
                ids.setdefault(kind, _id(kind, text))
                has_two_ids |= ids[kind] != _id(kind, text)
            elif text:
                names.append(text)
        samples.append(Sample(label, tuple(dict.fromkeys(names)), ids, has_two_ids))
    return samples


def plain_name(name: str) -> str:
    """The name without case, punctuation or another program's prefix, as DepMap spells it."""
    plain = _R_PREFIX.sub("", _plain(_NCI60_PANEL.sub("", name)))
    return _ALIASES.get(plain, plain)


def numbered_differently(name: str, other: str) -> bool:
    """Whether both names break a number, and at different places, as P1-11 and P11-1 do."""
    both_break = all(_BREAK_IN_NUMBER.search(text) for text in (name, other))
    return both_break and re.findall(r"\d+", name) != re.findall(r"\d+", other)


def split_ccle_name(name: str) -> tuple[str, str] | None:
    """The line and the tissue in a name like MCF7_BREAST, or None for any other name."""
    found = _CCLE_NAME.fullmatch(name)
    return None if found is None else (found[1], found[2].upper())


def _text(cell: str) -> str:
    return _READ_AS_FLOAT.sub(r"\1", cell.strip())


def _plain(text: str) -> str:
    # A plus sign tells a variant from its parent, as in CD34+ and CD34-.
    return re.sub(r"[^\w+]|_", "", text.upper())


def _kind_of_id(text: str) -> str | None:
    """Which kind of id the text is; None if it is a name."""
    if plain_name(text) in _NAMES_LIKE_COSMIC_IDS:
        return None
    for kind, pattern in _ID_PATTERNS.items():
        if pattern.fullmatch(_plain(text)):
            return kind
    return None


def _id(kind: str, cell: str) -> str:
    """The id in a cell, or "" if it holds something else, such as "unknown"."""
    found = _ID_PATTERNS[kind].fullmatch(_plain(_text(cell)))
    return "" if found is None else found[1]
