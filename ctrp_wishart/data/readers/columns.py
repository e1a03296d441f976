"""Which column plays which part."""

import re

from ctrp_wishart.data.readers.cells import key
from ctrp_wishart.data.readers.column_names import USUAL_NAMES
from ctrp_wishart.data.readers.table import Table

_MEASURED_ROLES = ("dose", "response")
_UNIT_PREFIX = r"(?:log10|log|percent|pct)?"
_UNIT_SUFFIX = (
    r"(?:in)?(?:log10|log|percent|pct|[munp]m|[munp]?mol(?:ar|l)?|micromolar|m|fraction)*"
)


def candidates(table: Table, role: str) -> list[str]:
    """The columns whose names suit a role, the most usual name first."""
    if role in _MEASURED_ROLES:
        keys = {name: key(re.sub(r"[(\[].*[)\]]", "", name)) for name in table.header}
        patterns = [_UNIT_PREFIX + key(usual) + _UNIT_SUFFIX for usual in USUAL_NAMES[role]]
    else:
        keys = {name: key(name) for name in table.header}
        patterns = [key(usual) for usual in USUAL_NAMES[role]]
    found = [name for pattern in patterns for name in keys if re.fullmatch(pattern, keys[name])]
    return list(dict.fromkeys(found))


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
        found = [find_column(table, given, f"--{role}-column")]
    if not found:
        return None
    rival = f" (a more usual name than {found[1]!r})" if len(found) > 1 else ""
    table.notes.append(f"{table.name}: column {found[0]!r} gives the {role}{rival}.")
    return found[0]


def require(table: Table, role: str, given: str | None) -> str:
    """As ``choose``, for a role without which the table cannot be read."""
    name = choose(table, role, given)
    if name is None:
        raise table.error(
            f"no column looks like the {role}, among {table.header[:12]}. "
            f"Name it with --{role}-column ({role}_column= in Python)."
        )
    return name
