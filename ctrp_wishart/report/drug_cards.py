"""What the page's script knows of each drug."""

from collections import defaultdict
from typing import NamedTuple, TypedDict

import pandas as pd

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.molecules import Sketch, sketch

_DECIMALS = 2


class Neighbour(NamedTuple):
    """A similar drug. JSON holds it as a short array, which drugs.js unpacks in order."""

    position: int
    """In the list of cards."""
    score: float


class DrugCard(TypedDict):
    """One drug's row of the table, and the card that it opens. None stands for unknown."""

    name: str
    moa: str | None
    targets: str | None
    cluster: int
    stability: float | None
    likely: str
    probabilities: list[float]
    molecule: Sketch | None
    neighbours: list[Neighbour]


def drug_cards(record: AnalysisRecord) -> list[DrugCard]:
    """One card for each drug, in the order of ``record.data.drugs``."""
    drugs = record.data.drugs.reindex(columns=["name", "moa", "targets", "smiles"])
    probabilities = record.model.membership_.round(_DECIMALS)
    stabilities = _stabilities(record)
    likely = _likely_mechanisms(record)
    neighbours = _neighbours(record)

    cards = []
    for position, drug_id in enumerate(drugs.index):
        drug = drugs.iloc[position]
        card = DrugCard(
            name=drug["name"],
            moa=_known(drug["moa"]),
            targets=_known(drug["targets"]),
            cluster=int(record.model.labels_[position]) + 1,
            stability=stabilities.get(drug_id),
            likely=likely.get(drug_id, ""),
            probabilities=probabilities[position].tolist(),
            molecule=sketch(_known(drug["smiles"])),
            neighbours=neighbours.get(drug_id, []),
        )
        cards.append(card)
    return cards


def _known(text: str | None) -> str | None:
    """None in place of pandas' missing values, which JSON cannot hold."""
    return None if pd.isna(text) else text


def _stabilities(record: AnalysisRecord) -> dict[str, float]:
    if record.drug_stability is None:
        return {}
    known = record.drug_stability.dropna(subset="stability")
    return dict(zip(known["drug_id"], known["stability"].round(_DECIMALS), strict=True))


def _likely_mechanisms(record: AnalysisRecord) -> dict[str, str]:
    if record.mechanisms is None:
        return {}
    likely = {}
    for row in record.mechanisms.to_dict("records"):
        if row["abstained"]:
            likely[row["drug_id"]] = "no call"
        else:
            likely[row["drug_id"]] = f"{row['predicted']} ({row['probability']:.2f})"
    return likely


def _neighbours(record: AnalysisRecord) -> dict[str, list[Neighbour]]:
    positions = {drug_id: position for position, drug_id in enumerate(record.data.drugs.index)}
    by_drug = defaultdict(list)
    for row in record.neighbours.round(_DECIMALS).to_dict("records"):
        by_drug[row["drug_id"]].append(Neighbour(positions[row["neighbour_id"]], row["score"]))
    return by_drug
