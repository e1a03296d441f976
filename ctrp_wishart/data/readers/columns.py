"""Which column plays which part. Names are in order of preference."""

import re

from ctrp_wishart.data.readers.cells import find_column, key
from ctrp_wishart.data.readers.tables import Table

_NAMES = {
    "drug": "drugid compoundid mastercpdid improvedrugid broadid drug drugname compound "
    "compoundname cpdname cpd treatment agent inhibitor compoundcodeorgenericname",
    "name": "name drugname drug compoundname cpdname compound",
    "sample": "sample sampleid samplename improvesampleid cellline celllinename celllineid "
    "depmapid cclname cosmicid screenname patient patientid cell cellid line model modelid",
    "dose": "dose conc concentration drugconc drugconcentration cpdconc dosage",
    "response": "viability cellviability relativeviability response growth survival inhibition "
    "log2foldchange logfoldchange log2fc logfc lfc cpdavgpv value",
    "moa": "moa combinedgroup mechanism mechanismofaction targetcategory drugclass class "
    "targetpathway pathway",
    "targets": "targets target genesymbolofproteintarget maintargets putativetarget",
    "smiles": "smiles cpdsmiles canonicalsmiles isomericsmiles",
    "status": "cpdstatus status highestphase phase clinicalphase",
}
_UNIT_WORDS = r"(?:log10|log|percent|pct|[munp]m|[munp]?mol(?:ar|l)?|micromolar|m|fraction)"
_WITH_UNITS = f"(?:log10|log|percent|pct)?(?:{{}})(?:in)?{_UNIT_WORDS}*"


def candidates(table: Table, role: str) -> list[str]:
    pattern = _WITH_UNITS if role in ("dose", "response") else "{}"
    keys = {name: key(name) for name in table.header}
    if role in ("dose", "response"):
        keys = {name: key(re.sub(r"[(\[].*[)\]]", "", name)) for name in table.header}
    found = [
        name
        for wanted in _NAMES[role].split()
        for name in keys
        if re.fullmatch(pattern.format(wanted), keys[name])
    ]
    return list(dict.fromkeys(found))


def choose(table: Table, role: str, given: str | None = None) -> str | None:
    """The column named outright, or the one with the most usual name, and a note on why."""
    option = f"--{role}-column"
    found = candidates(table, role) if given is None else [find_column(table, given, option)]
    if found:
        rival = f" (a more usual name than {found[1]!r})" if found[1:] else ""
        table.notes.append(f"{table.name}: column {found[0]!r} gives the {role}{rival}.")
    return found[0] if found else None


def require(table: Table, role: str, given: str | None) -> str:
    if (name := choose(table, role, given)) is None:
        raise table.error(
            f"no column looks like the {role}, among {table.header[:12]}. "
            f"Name it with --{role}-column ({role}_column= in Python)."
        )
    return name
