"""What the page's script knows of each drug."""

from collections import defaultdict
from typing import NamedTuple, TypedDict

import pandas as pd

from ctrp_wishart.records.analysis import N_NEIGHBOURS, AnalysisRecord
from ctrp_wishart.report.molecules import Sketch, sketch

_DECIMALS = 2
_MOST_TARGETS = 3
_LEAST_PROBABILITY = 0.05
"""Below this, a target is not worth a place in the table."""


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
    likely_targets: str
    family: int | None
    cluster: int | None
    stability: float | None
    likely: str
    probabilities: list[float]
    molecule: Sketch | None
    neighbours: list[Neighbour]


def drug_cards(record: AnalysisRecord) -> list[DrugCard]:
    """One card for each drug, in the order of ``record.all_drugs``."""
    drugs = record.all_drugs.reindex(columns=["name", "moa", "targets", "smiles"])
    likely_targets = _likely_targets(record)
    families = _families(record)
    clusters = _clusters(record)
    probabilities = _cluster_probabilities(record)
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
            likely_targets=likely_targets.get(drug_id, ""),
            family=families.get(drug_id),
            cluster=clusters.get(drug_id),
            stability=stabilities.get(drug_id),
            likely=likely.get(drug_id, ""),
            probabilities=probabilities.get(drug_id, []),
            molecule=sketch(_known(drug["smiles"])),
            neighbours=neighbours.get(drug_id, []),
        )
        cards.append(card)
    return cards


def _known(text: str | None) -> str | None:
    """None in place of pandas' missing values, which JSON cannot hold."""
    return None if pd.isna(text) else text


def _likely_targets(record: AnalysisRecord) -> dict[str, str]:
    if record.similarity is None:
        return {}
    targets = record.similarity.targets
    is_shown = (targets["rank"] <= _MOST_TARGETS) & (targets["probability"] >= _LEAST_PROBABILITY)
    by_drug = defaultdict(list)
    for row in targets[is_shown].to_dict("records"):
        by_drug[row["drug_id"]].append(f"{row['target']} ({row['probability']:.2f})")
    return {drug_id: "; ".join(texts) for drug_id, texts in by_drug.items()}


def _families(record: AnalysisRecord) -> dict[str, int]:
    if record.similarity is None:
        return {}
    members = record.similarity.families.dropna(subset="family")
    return dict(zip(members["drug_id"], members["family"].tolist(), strict=True))


def _clusters(record: AnalysisRecord) -> dict[str, int]:
    if not record.has_clusters:
        return {}
    return dict(zip(record.data.drugs.index, (record.model.labels_ + 1).tolist(), strict=True))


def _cluster_probabilities(record: AnalysisRecord) -> dict[str, list[float]]:
    if not record.has_clusters:
        return {}
    probabilities = record.model.membership_.round(_DECIMALS).tolist()
    return dict(zip(record.data.drugs.index, probabilities, strict=True))


def _stabilities(record: AnalysisRecord) -> dict[str, float]:
    if record.drug_stability is None:
        return {}
    known = record.drug_stability.dropna(subset="stability")
    return dict(zip(known["drug_id"], known["stability"].round(_DECIMALS), strict=True))


def _likely_mechanisms(record: AnalysisRecord) -> dict[str, str]:
    if record.all_mechanisms is None:
        return {}
    likely = {}
    for row in record.all_mechanisms.to_dict("records"):
        if row["abstained"]:
            likely[row["drug_id"]] = "no call"
        else:
            likely[row["drug_id"]] = f"{row['predicted']} ({row['probability']:.2f})"
    return likely


def _neighbours(record: AnalysisRecord) -> dict[str, list[Neighbour]]:
    positions = {drug_id: position for position, drug_id in enumerate(record.all_drugs.index)}
    by_drug = defaultdict(list)
    nearest = record.all_nearest
    for row in nearest[nearest["rank"] <= N_NEIGHBOURS].round(_DECIMALS).to_dict("records"):
        by_drug[row["drug_id"]].append(Neighbour(positions[row["neighbour_id"]], row["score"]))
    return by_drug
