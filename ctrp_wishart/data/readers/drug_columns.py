"""The drug table's columns of structures and of status, which their content must bear out."""

from collections.abc import Sequence
from statistics import median

import pandas as pd

from ctrp_wishart.data.readers.cells import key
from ctrp_wishart.data.readers.columns import candidates, choose
from ctrp_wishart.data.readers.drug_cells import tidy
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.data.structures import parse_smiles

_CELLS_TRIED = 50
# Short words such as "NO" and "CNS" are SMILES by chance.
_FEWEST_ATOMS = 5

_APPROVED_HEADERS = ("approved", "isapproved", "fdaapproved", "approval", "fdaapproval", "fda")
_YES = ("yes", "y", "true", "t", "1")
_NO = ("no", "n", "false", "f", "0")
_APPROVAL = dict.fromkeys(_YES, "approved") | dict.fromkeys(_NO, "not approved")
# ChEMBL's max_phase, and the phases as trials are numbered.
_PHASES = {
    "-1": "unknown",
    "0": "preclinical",
    "0.5": "early phase 1",
    **{number: f"phase {number}" for number in ("1", "2", "3", "4", "i", "ii", "iii", "iv")},
}


def smiles_column(table: Table, cells: pd.DataFrame, given: str | None) -> str | None:
    """The column named for SMILES, or, if it holds none, another that does."""
    named = choose(table, "smiles", given)
    if named and any(parse_smiles(text) is not None for text in cells[named].dropna()):
        return named
    if named:
        table.warnings.append(
            f"{table.name}: column {named!r} holds no readable SMILES. --smiles-column names the "
            "one that does."
        )
    if given is None:
        for name in dict.fromkeys([*candidates(table, "smiles"), *map(str, cells.columns)]):
            if _holds_structures(cells[name]):
                table.notes.append(f"{table.name}: column {name!r} holds SMILES, and gives them.")
                return name
    return named


def status_column(table: Table, given: str | None, covariates: Sequence[str]) -> str | None:
    """The column named for the status, or else one such as "approved" that is no covariate."""
    named = choose(table, "status", given)
    if named:
        return named
    taken = {key(name) for name in covariates}
    for name in table.header:
        if key(name) in _APPROVED_HEADERS and key(name) not in taken:
            return choose(table, "status", name)
    return None


def status_in_words(cells: pd.Series, header: str) -> pd.Series:
    """A status that can be read without its header: a max_phase of 2 is "phase 2"."""
    plain = cells.dropna().map(_plain)
    is_yes_or_no = plain.isin(list(_APPROVAL)).all()
    says_approved = "approv" in key(header) or "fda" in key(header)
    is_negated = key(header).startswith(("not", "non", "un"))
    if says_approved and not is_negated and not plain.isin(["2", "3", "4"]).any():
        meanings = _APPROVAL
    elif "phase" in key(header) or not is_yes_or_no:
        meanings = _PHASES
    else:
        return cells
    return plain.map(meanings).astype(object).reindex(cells.index).fillna(cells)


def _plain(cell: str) -> str:
    """A cell in lower case, and a number in its shortest form: "4,0" is "4"."""
    try:
        return f"{float(cell.replace(',', '.')):g}"
    except ValueError:
        return cell.lower()


def _holds_structures(cells: pd.Series) -> bool:
    tried = tidy(cells, "smiles").dropna().unique()[:_CELLS_TRIED]
    molecules = [parse_smiles(text) for text in tried]
    sizes = [0 if molecule is None else molecule.GetNumHeavyAtoms() for molecule in molecules]
    return bool(sizes) and median(sizes) >= _FEWEST_ATOMS
