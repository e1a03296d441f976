"""Why a table without a drug, sample, dose or response cannot be read."""

import re

from ctrp_wishart.data.readers.cells import key, numbers_if_any, texts
from ctrp_wishart.data.readers.columns import candidates
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError, some_of

_SUMMARY = re.compile(r"auc|aac|aoc|dss|(ic|ec|gi|gr|lc|ld)50|actarea|areaunder|zscore")
_NUMBERED_DOSE = re.compile(r"(d|c|dose|conc|dilution)\d{1,2}")
_FEWEST_NUMBERED_DOSES = 3
_NEEDED = "A screen needs a row per measurement, with a drug, a sample, a dose and a response."
_MOST_COLUMNS_LOOKED_AT = 200


def refusal(table: Table, found: dict[str, str | None]) -> InputError:
    """The error for a table in which a role of ``found`` has no column.

    It names a flag only where a column is there that the flag could name.
    """
    missing = [role for role, name in found.items() if name is None]
    numeric, textual = _spare_columns(table, taken=set(found.values()))
    if {"drug", "sample"} <= set(missing) and not textual and len(numeric) > 1:
        return table.error(
            "this looks like a GraphPad table, with doses down the first column and a column per "
            f"curve, but no column of drugs or samples. {_NEEDED} Stack the columns into such rows."
        )
    summaries = [name for name in numeric if _SUMMARY.search(key(name))]
    if "dose" in missing and summaries and not candidates(table, "response"):
        return table.error(
            f"it holds summaries ({some_of(summaries, 3)}) and no doses. {_NEEDED} Summaries are "
            "read by read_profiles, and by the commands run and compare."
        )

    numbered = [name for name in numeric if _NUMBERED_DOSE.fullmatch(key(name))]
    if len(numbered) >= _FEWEST_NUMBERED_DOSES:
        return table.error(
            f"{some_of(numbered, 3)} seem to number the doses, and state no concentration. "
            "Name those columns like '10 nM'."
        )

    role = missing[0]
    spare = numeric if role in ("dose", "response") else textual + numeric
    if "response" in missing and role in ("drug", "sample") and len(numeric) > 1 and not textual:
        return table.error(
            f"it seems to have a column per {role} ({some_of(numeric, 3)}). {_NEEDED} "
            "Stack those columns into rows. A matrix of AUC or IC50 is read by read_profiles."
        )
    if not spare:
        return table.error(
            f"it has no column for the {role}, only {table.header[:12]}. {_NEEDED} Add the {role}."
        )
    return table.error(
        f"no column looks like the {role}. If it is one of {spare[:12]}, name it with "
        f"--{role}-column ({role}_column= in Python). If not, add it to the table."
    )


def _spare_columns(table: Table, taken: set[str | None]) -> tuple[list[str], list[str]]:
    """The names of the unused columns of numbers, and of those of text."""
    positions = [at for at, name in enumerate(table.header) if name not in taken]
    numeric, textual = [], []
    for column in table.at(positions[:_MOST_COLUMNS_LOOKED_AT]) if positions else []:
        if numbers_if_any(table, column) is not None:
            numeric.append(str(column.name))
        elif texts(column).notna().any():
            textual.append(str(column.name))
    return numeric, textual
