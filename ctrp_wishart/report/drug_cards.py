"""What the page's script shows when a drug is chosen."""

from typing import Any

import numpy as np
import pandas as pd
from rdkit import Chem
from rdkit.Chem import rdDepictor

from ctrp_wishart.data.structures import parse_smiles
from ctrp_wishart.records.analysis import AnalysisRecord


def drug_cards(results: AnalysisRecord) -> list[dict[str, Any]]:
    drugs = results.data.drugs.reindex(columns=["name", "moa", "targets", "smiles"])
    table = drugs.assign(cluster=results.model.labels_ + 1, stability=np.nan, likely="")
    if results.drug_stability is not None:
        table["stability"] = results.drug_stability["stability"].to_numpy().round(2)
    if results.mechanisms is not None:
        table["likely"] = [
            "no call" if row.abstained else f"{row.predicted} ({row.probability:.2f})"
            for row in results.mechanisms.itertuples()
        ]
    table["probabilities"] = results.model.membership_.round(2).tolist()
    table["molecule"] = [_molecule(smiles) for smiles in table.pop("smiles")]
    neighbours = results.neighbours.assign(at=lambda t: drugs.index.get_indexer(t["neighbour_id"]))
    by_drug = neighbours.round(2).groupby("drug_id")[["at", "score"]]
    table["neighbours"] = pd.Series({drug: rows.to_numpy().tolist() for drug, rows in by_drug})
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _molecule(smiles: Any) -> dict[str, Any] | None:
    """Atoms and bonds for the page to draw: a twentieth of the size of a finished picture."""
    if (molecule := parse_smiles(smiles)) is None:
        return None
    rdDepictor.Compute2DCoords(molecule)
    Chem.Kekulize(molecule, clearAromaticFlags=True)
    points = (
        (molecule.GetConformer().GetPositions()[:, :2] * (16, -16)).round().astype(int).tolist()
    )
    atoms = [
        [*point, _label(atom)] for point, atom in zip(points, molecule.GetAtoms(), strict=True)
    ]
    bonds = [
        [bond.GetBeginAtomIdx(), bond.GetEndAtomIdx(), int(bond.GetBondTypeAsDouble())]
        for bond in molecule.GetBonds()
    ]
    return {"atoms": atoms, "bonds": bonds}


def _label(atom: Any) -> str:
    hydrogens = ("", "H", "H₂", "H₃", "H₄")[min(atom.GetTotalNumHs(), 4)]
    charge = ("", "⁺", "⁻")[np.sign(atom.GetFormalCharge())]
    return "" if atom.GetSymbol() == "C" else atom.GetSymbol() + hydrogens + charge
