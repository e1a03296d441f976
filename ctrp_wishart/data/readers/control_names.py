"""What labs call their wells without a drug."""

import re
from enum import Enum

from ctrp_wishart.data.readers.cells import words


class Kind(Enum):
    """What a well without a drug holds."""

    VEHICLE = "cells and the solvent"
    UNTREATED = "cells alone"
    MEDIUM = "medium, with or without cells"
    BLANK = "no cells"
    POSITIVE = "killed cells"


_SOLVENT = (
    r"dmso|dimethyl sul(f|ph)oxide|vehicle|veh|solvent|pbs|water|d*h 2 o|etoh|ethanol|saline|dmf"
)
_CONTROL = r"control|controls|ctrl|ctl|ctr|cntl"
_NO_CELLS = r"blanks?|blk|background|bkg|bg|no cells?|cell free|empty"
# These may stand beside the name, as in "0.1% DMSO only" or "Vehicle control 2".
_PADDING = rf"(?:(?:{_CONTROL}|{_SOLVENT}|only|alone|wells?|cells|treated|v|\d+|%) )*"
# The vehicle comes last, since "positive control" is a control too.
_NAMES = {
    Kind.UNTREATED: r"untreated|non ?treated|no (drug|treatment|compound)|none|cells only|unt|nt",
    Kind.BLANK: rf"(medi(um|a) )?({_NO_CELLS})( ({_NO_CELLS}|medium|media))?",
    Kind.MEDIUM: r"medium|media",
    Kind.POSITIVE: rf"pos|positive|poscon|bz ?cl|kill|low ({_CONTROL})",
    Kind.VEHICLE: rf"{_SOLVENT}|(high )?({_CONTROL})|neg|negative|negcon|nc|mock",
}
_PATTERNS = {
    kind: re.compile(rf"{_PADDING}(?:{names}) {_PADDING}") for kind, names in _NAMES.items()
}
_ALSO_OF_DRUGS = re.compile(r"(ctr|ctl|bg|blk|pos|neg|nt|nc|unt|pbs|dmf|etoh|ethanol)( \d+)*")


def kind_by_name(text: str) -> Kind | None:
    """The kind of well that a text names, if any."""
    spaced = " ".join(words(text)) + " "
    for kind, pattern in _PATTERNS.items():
        if pattern.fullmatch(spaced):
            return kind
    return None


def is_control_name(text: str) -> bool:
    """Whether a text says that no drug was given."""
    return kind_by_name(text) in (Kind.VEHICLE, Kind.UNTREATED, Kind.MEDIUM)


def may_name_something_else(text: str) -> bool:
    """Whether a control's name could be a drug's or a cell line's, as BG45 and BG-1 are."""
    return bool(_ALSO_OF_DRUGS.fullmatch(" ".join(words(text))))
