"""Which of a file's several tables is the one that is wanted."""

import re
from collections.abc import Sequence

from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.dose_units import stated_unit
from ctrp_wishart.data.readers.table import Table

SCREEN_ROLES = ("drug", "sample", "dose", "response")
DRUG_TABLE_ROLES = ("drug", "name", "moa", "targets", "smiles", "status")
_FEWEST_ROLES = 2


def suitability(table: Table, roles: Sequence[str]) -> int:
    """How many of the roles the table's columns play. A single one counts for nothing."""
    played = _played_roles(table).intersection(roles)
    if len(played) < _FEWEST_ROLES:
        return 0
    # A plate map has every role but the response, which therefore counts twice.
    return len(played) + int("response" in played)


def looks_like_a_screen(table: Table) -> bool:
    """Whether a table has responses at doses."""
    return {"dose", "response"} <= _played_roles(table)


def is_a_dose(header: str) -> bool:
    """Whether a header is a bare number, or has a number and a unit of concentration."""
    is_number = re.fullmatch(r"-?\d*[.,]?\d+(e[+-]?\d+)?", header)
    return bool(is_number or (re.search(r"(?<![a-zA-Z\d])\d", header) and stated_unit(header)))


def _played_roles(table: Table) -> set[str]:
    played = {role for role in (*SCREEN_ROLES, *DRUG_TABLE_ROLES) if candidates(table, role)}
    if sum(is_a_dose(name) for name in table.header) > 1:
        played |= {"dose", "response"}
    return played
