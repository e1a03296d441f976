"""Chemical structures and their fingerprints."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from pandas.api.typing import NAType
from rdkit import Chem, rdBase
from rdkit.Chem import rdFingerprintGenerator
from scipy import sparse

from ctrp_wishart.common.blocks import mirror_upper_half, row_blocks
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
# More than an analysis has, since its stages each go through all structures in turn.
_STRUCTURES_REMEMBERED = 20_000
# A CXSMILES ends in an extension between bars, whose commas and semicolons part no list.
_CXSMILES = re.compile(r"[^\s,;|]+\s+\|[^|]*\|")


def parse_smiles(text: SmilesCell) -> Chem.Mol | None:
    """The largest fragment of the first listed structure, so that salts drop; else None."""
    molecule = _parse(text) if isinstance(text, str) else None
    if molecule is None:
        return None
    # A copy, since drawing a molecule changes it and the cache keeps the original.
    return Chem.Mol(molecule)


@lru_cache(maxsize=_STRUCTURES_REMEMBERED)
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
    texts = list(smiles)
    bits = np.full((len(texts), _COVARIATE_BITS), np.nan)
    for row, text in _readable(texts).items():
        bits[row] = _covariate_bits(text)
    return bits


def _readable(texts: list[SmilesCell]) -> dict[int, str]:
    """By position, the cells that hold a structure."""
    return {
        row: text
        for row, text in enumerate(texts)
        if isinstance(text, str) and _parse(text) is not None
    }


@lru_cache(maxsize=_STRUCTURES_REMEMBERED)
def _covariate_bits(text: str) -> IntArray:
    generator = rdFingerprintGenerator.GetMorganGenerator(
        radius=_COVARIATE_RADIUS, fpSize=_COVARIATE_BITS
    )
    bits: IntArray = generator.GetFingerprintAsNumPy(_parse(text))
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
    texts = list(smiles)
    readable = _readable(texts)
    if not readable:
        return np.full((len(texts), len(texts)), np.nan)
    morgan = rdFingerprintGenerator.GetMorganGenerator(
        radius=_SIMILARITY_RADIUS, fpSize=_SIMILARITY_BITS
    )
    atom_pairs = rdFingerprintGenerator.GetAtomPairGenerator(fpSize=_SIMILARITY_BITS)
    bits = np.zeros((len(texts), _SIMILARITY_BITS), dtype=np.int32)
    counts = np.zeros_like(bits)
    for row, text in readable.items():
        bits[row] = morgan.GetFingerprintAsNumPy(_parse(text))
        counts[row] = atom_pairs.GetCountFingerprintAsNumPy(_parse(text))

    similarity = _count_tanimoto(bits)
    similarity += _count_tanimoto(counts)
    similarity /= 2
    unreadable = [row for row in range(len(texts)) if row not in readable]
    similarity[unreadable] = np.nan
    similarity[:, unreadable] = np.nan
    return similarity


def _count_tanimoto(counts: NDArray[np.int32]) -> FloatArray:
    """Σ min / Σ max for all pairs of rows; 0 for two rows without a feature."""
    features = _as_bits(counts)
    is_common = features.sum(axis=0) > _COMMON_SHARE * len(counts)
    common = features[:, is_common].toarray()
    rare = features[:, ~is_common].tocsr()
    rare_by_feature = rare.T.tocsr()
    totals = counts.sum(axis=1, dtype=float)

    indices = np.zeros((len(counts), len(counts)))
    for rows in row_blocks(len(counts)):
        later = slice(rows.start, None)
        in_both = common[rows] @ common[later].T
        in_both += (rare[rows] @ rare_by_feature).toarray()[:, later]
        in_either = totals[rows, np.newaxis] + totals[later] - in_both
        indices[rows, later] = in_both / np.maximum(in_either, 1)
    mirror_upper_half(indices)
    return indices


def _as_bits(counts: NDArray[np.int32]) -> sparse.csc_array:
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
