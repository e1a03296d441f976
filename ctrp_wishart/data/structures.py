"""Chemical structures and their fingerprints."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from pandas.api.typing import NAType
from rdkit import Chem, rdBase
from rdkit.Chem import rdFingerprintGenerator
from scipy import sparse

from ctrp_wishart.common.types import FloatArray, IntArray

SmilesCell: TypeAlias = str | float | NAType | None
"""A cell of a drug table's smiles column: text, or a mark of a missing value."""

# Saved covariates hold one loading per bit, so these two are part of the saved format.
_COVARIATE_BITS = 1024
_COVARIATE_RADIUS = 3
_SIMILARITY_BITS = 4096
_SIMILARITY_RADIUS = 2
# Features that more drugs than this share are faster to multiply as a dense matrix.
_COMMON_SHARE = 0.05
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
    similarity = np.full((len(molecules), len(molecules)), np.nan)
    if readable:
        bits = [morgan.GetFingerprintAsNumPy(molecules[row]) for row in readable]
        counts = [atom_pairs.GetCountFingerprintAsNumPy(molecules[row]) for row in readable]
        indices = _count_tanimoto(np.array(bits)) + _count_tanimoto(np.array(counts))
        similarity[np.ix_(readable, readable)] = indices / 2
    return similarity


def _count_tanimoto(counts: IntArray) -> FloatArray:
    """Σ min / Σ max for all pairs of rows; 0 for two rows without a feature."""
    features = _as_bits(counts)
    is_common = features.sum(axis=0) > _COMMON_SHARE * len(counts)
    common = features[:, is_common].toarray()
    rare = features[:, ~is_common]
    in_both = (common @ common.T + (rare @ rare.T).toarray()).astype(float)
    totals = np.diag(in_both)
    in_either = totals[:, np.newaxis] + totals - in_both
    indices: FloatArray = in_both / np.maximum(in_either, 1)
    return indices


def _as_bits(counts: IntArray) -> sparse.csc_array:
    """A count c as the bits "at least 1" to "at least c", so that shared bits sum the minima."""
    rows, columns = np.nonzero(counts)
    repeats = counts[rows, columns].astype(np.int64)
    levels = np.arange(repeats.sum()) - np.repeat(repeats.cumsum() - repeats, repeats)
    bits_per_column = counts.max(axis=0).astype(np.int64)
    first_bits = bits_per_column.cumsum() - bits_per_column
    places = (np.repeat(rows, repeats), np.repeat(first_bits[columns], repeats) + levels)
    # Single precision counts exactly to 16 million, and multiplies twice as fast.
    ones = np.ones(len(levels), dtype=np.float32)
    return sparse.csc_array((ones, places), shape=(len(counts), bits_per_column.sum()))
