"""Atoms and bonds for the page to draw: a twentieth of the size of a finished picture.

Atoms and bonds are tuples, which JSON holds as short arrays. molecule.js unpacks them in order.
"""

from typing import NamedTuple, TypedDict

from rdkit import Chem
from rdkit.Chem import rdDepictor

from ctrp_wishart.data.structures import parse_smiles

_PIXELS_PER_ANGSTROM = 16
_HYDROGENS = ("", "H", "H₂", "H₃", "H₄")


class Atom(NamedTuple):
    """A place in pixels from the centre. Carbon has no label."""

    x: int
    y: int
    label: str


class Bond(NamedTuple):
    """Two positions in the list of atoms, and the number of lines between them."""

    start: int
    end: int
    order: int


class Sketch(TypedDict):
    """A structure laid out in the plane."""

    atoms: list[Atom]
    bonds: list[Bond]


def sketches(smiles: list[str | None]) -> list[Sketch | None]:
    """The ``sketch`` of each structure."""
    return [sketch(text) for text in smiles]


def sketch(smiles: str | None) -> Sketch | None:
    """Lay out a structure, or give None where the SMILES is missing or unreadable."""
    molecule = parse_smiles(smiles)
    if molecule is None:
        return None
    rdDepictor.Compute2DCoords(molecule)
    Chem.Kekulize(molecule, clearAromaticFlags=True)

    # Fetching atoms and bonds by index takes half as long as RDKit's own iterators.
    atoms = []
    for index, (x, y, _) in enumerate(molecule.GetConformer().GetPositions().tolist()):
        across = round(x * _PIXELS_PER_ANGSTROM)
        down = round(-y * _PIXELS_PER_ANGSTROM)
        atoms.append(Atom(across, down, _label(molecule.GetAtomWithIdx(index))))
    bonds = [
        Bond(bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), int(bond.GetBondTypeAsDouble()))
        for bond in map(molecule.GetBondWithIdx, range(molecule.GetNumBonds()))
    ]
    return Sketch(atoms=atoms, bonds=bonds)


def _label(atom: Chem.Atom) -> str:
    symbol: str = atom.GetSymbol()
    if symbol == "C":
        return ""
    n_hydrogens: int = min(atom.GetTotalNumHs(), len(_HYDROGENS) - 1)
    label = symbol + _HYDROGENS[n_hydrogens]
    if atom.GetFormalCharge() > 0:
        return label + "⁺"
    if atom.GetFormalCharge() < 0:
        return label + "⁻"
    return label
