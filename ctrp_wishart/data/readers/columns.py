"""Which column plays which part, by its name."""

import re

from ctrp_wishart.data.readers import headers
from ctrp_wishart.data.readers.cells import key
from ctrp_wishart.data.readers.column_names import USUAL_NAMES
from ctrp_wishart.data.readers.dose_units import is_only_a_unit, stated_unit
from ctrp_wishart.data.readers.table import Table

_UNIT_PREFIX = r"(?:log10|log|percent|pct)?"
_UNIT_SUFFIX = (
    r"(?:in)?(?:log10|log|percent|pct|[munp]m|[munp]?mol(?:ar|l)?|micromolar|m|fraction)*"
)


def candidates(table: Table, role: str) -> list[str]:
    """The columns whose names suit a role, the most usual name first."""
    found = usually_named(table, role)
    if role == "dose":
        # Beside "conc (µM)", a bare "dose" is apt to count the steps of a dilution.
        found.sort(key=lambda name: stated_unit(name) is None)
        found += [name for name in table.header if headers.may_be_dose(name)]
        found += [name for name in table.header if is_only_a_unit(name)]
    if role == "response":
        others = [name for name in table.header if headers.may_be_response(name)]
        # What the lab has normalised already is preferred to its raw signal.
        others.sort(key=lambda name: headers.proposed_quantity(name) is headers.Quantity.RAW)
        found = [name for name in found if not headers.is_spread(name)] + others
    return list(dict.fromkeys(found))


def usually_named(table: Table, role: str) -> list[str]:
    """The columns that have one of the role's usual names, with or without a unit."""
    if role in ("dose", "response"):
        keys = {name: key(re.sub(r"[(\[].*[)\]]", "", name)) for name in table.header}
        patterns = [_UNIT_PREFIX + key(usual) + _UNIT_SUFFIX for usual in USUAL_NAMES[role]]
    else:
        keys = {name: key(name) for name in table.header}
        patterns = [key(usual) for usual in USUAL_NAMES[role]]
    return [name for pattern in patterns for name in keys if re.fullmatch(pattern, keys[name])]


def find_column(table: Table, given: str, option: str) -> str:
    """The column that the user named with ``option``: as typed, else in any case and spacing."""
    if given in table.header:
        return given
    for name in table.header:
        if key(name) == key(given):
            return name
    raise table.error(f"{option}: there is no column {given!r} among {table.header[:20]}.")


def choose(table: Table, role: str, given: str | None = None) -> str | None:
    """The column named outright, or the one with the most usual name, and a note on why."""
    if given is None:
        found = candidates(table, role)
    else:
        found = [find_column(table, given, f"--{role.removesuffix('s')}-column")]
    if not found:
        return None
    rival = f" (a more usual name than {found[1]!r})" if len(found) > 1 else ""
    table.notes.append(f"{table.name}: column {found[0]!r} gives the {role}{rival}.")
    return found[0]
