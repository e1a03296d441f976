"""Chemical structures and their fingerprints."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from pandas.api.typing import NAType
from rdkit import Chem, DataStructs, rdBase
from rdkit.Chem import rdFingerprintGenerator

from ctrp_wishart.common.types import FloatArray

SmilesCell: TypeAlias = str | float | NAType | None
"""A cell of a drug table's smiles column: text, or a mark of a missing value."""

# Saved covariates hold one loading per bit, so these two are part of the saved format.
_COVARIATE_BITS = 1024
_COVARIATE_RADIUS = 3
_SIMILARITY_BITS = 4096
_SIMILARITY_RADIUS = 2
# A CXSMILES ends in an extension between bars, whose commas and semicolons part no list.
_CXSMILES = re.compile(r"[^\s,;|]+\s+\|[^|]*\|")


def parse_smiles(text: SmilesCell) -> Chem.Mol | None:
    """The largest fragment of the first listed structure, so that salts drop; else None."""
    if not isinstance(text, str) or not text.strip():
        return None
    molecule = _parse(text)
    if molecule is None:
        return None
    # A copy, since drawing a molecule changes it and the cache keeps the original.
    return Chem.Mol(molecule)


@lru_cache(maxsize=4096)
def _parse(text: str) -> Chem.Mol | None:
    extended = _CXSMILES.match(text.strip())
    first_listed = re.split(r"[,;|]", text)[0].strip()
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(extended[0]) if extended else None
        if molecule is None:
            molecule = Chem.MolFromSmiles(first_listed)
        if molecule is None or not molecule.GetNumAtoms():
            return None
        fragments = Chem.GetMolFrags(molecule, asMols=True)
        return max(fragments, key=lambda fragment: fragment.GetNumHeavyAtoms())


def fingerprints(smiles: Iterable[SmilesCell]) -> FloatArray:
    """Morgan bits of radius 3, one row per drug; NaN where the SMILES is unreadable."""
    generator = rdFingerprintGenerator.GetMorganGenerator(
        radius=_COVARIATE_RADIUS, fpSize=_COVARIATE_BITS
    )
    texts = list(smiles)
    bits = np.full((len(texts), _COVARIATE_BITS), np.nan)
    for row, text in enumerate(texts):
        molecule = parse_smiles(text)
        if molecule is not None:
            bits[row] = generator.GetFingerprintAsNumPy(molecule)
    return bits


def tanimoto(bits: FloatArray, other_bits: FloatArray) -> FloatArray:
    """For each row of ``bits`` and each of ``other_bits``: bits in both over bits in either."""
    in_both = bits @ other_bits.T
    in_either: FloatArray = bits.sum(axis=1)[:, None] + other_bits.sum(axis=1) - in_both
    return in_both / in_either


def structure_similarity(smiles: Iterable[SmilesCell]) -> FloatArray:
    """The mean Tanimoto index of Morgan bits (local groups) and atom-pair counts (overall shape).

    Drugs × drugs, NaN where a SMILES is unreadable.
    """
    molecules = [parse_smiles(text) for text in smiles]
    readable = [row for row, molecule in enumerate(molecules) if molecule is not None]
    morgan = rdFingerprintGenerator.GetMorganGenerator(
        radius=_SIMILARITY_RADIUS, fpSize=_SIMILARITY_BITS
    )
    atom_pairs = rdFingerprintGenerator.GetAtomPairGenerator(fpSize=_SIMILARITY_BITS)
    indices = []
    for fingerprint in (morgan.GetFingerprint, atom_pairs.GetCountFingerprint):
        prints = [fingerprint(molecules[row]) for row in readable]
        indices.append([DataStructs.BulkTanimotoSimilarity(each, prints) for each in prints])
    similarity = np.full((len(molecules), len(molecules)), np.nan)
    similarity[np.ix_(readable, readable)] = np.mean(indices, axis=0)
    return similarity
