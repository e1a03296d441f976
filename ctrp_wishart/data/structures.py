"""Chemical structures and their fingerprints."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from rdkit import Chem, DataStructs, rdBase
from rdkit.Chem import rdFingerprintGenerator

_BITS = 1024


def parse_smiles(text: Any) -> Any:
    """The largest fragment of the first listed structure, so that salts drop; else None."""
    molecule = _parse(text) if isinstance(text, str) and text.strip() else None
    return None if molecule is None else Chem.Mol(molecule)


@lru_cache(maxsize=4096)
def _parse(text: str) -> Any:
    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(text.replace(";", ",").split(",")[0].strip())
        if molecule is None or not molecule.GetNumAtoms():
            return None
        return max(Chem.GetMolFrags(molecule, asMols=True), key=lambda m: m.GetNumHeavyAtoms())


def fingerprints(smiles: Iterable[Any]) -> np.ndarray:
    """Morgan bits of radius 3, one row per drug; NaN where the SMILES is unreadable."""
    generator = rdFingerprintGenerator.GetMorganGenerator(radius=3, fpSize=_BITS)
    rows = [
        np.full(_BITS, np.nan) if molecule is None else generator.GetFingerprintAsNumPy(molecule)
        for molecule in map(parse_smiles, smiles)
    ]
    return np.array(rows, dtype=float).reshape(-1, _BITS)


def tanimoto(bits: np.ndarray, other_bits: np.ndarray) -> np.ndarray:
    common = bits @ other_bits.T
    return common / (bits.sum(axis=1)[:, None] + other_bits.sum(axis=1) - common)


def structure_similarity(smiles: Iterable[Any]) -> np.ndarray:
    """The mean Tanimoto index of Morgan bits (local groups) and atom-pair counts (overall shape).

    NaN where a SMILES is unreadable.
    """
    molecules = list(map(parse_smiles, smiles))
    readable = [index for index, molecule in enumerate(molecules) if molecule is not None]
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=4096)
    atom_pairs = rdFingerprintGenerator.GetAtomPairGenerator(fpSize=4096)
    indices = []
    for fingerprint in (morgan.GetFingerprint, atom_pairs.GetCountFingerprint):
        prints = [fingerprint(molecules[index]) for index in readable]
        indices.append([DataStructs.BulkTanimotoSimilarity(each, prints) for each in prints])
    similarity = np.full((len(molecules),) * 2, np.nan)
    similarity[np.ix_(readable, readable)] = np.mean(indices, axis=0)
    return similarity
