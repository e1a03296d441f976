"""The parts of a card that an analysis and a comparison have in common."""

from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Literal, TypeAlias

import pandas as pd

from ctrp_wishart.common.blocks import row_blocks
from ctrp_wishart.common.helpers import share_out
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.records.analysis import N_NEIGHBOURS
from ctrp_wishart.report.explorer.curves import card_curves
from ctrp_wishart.report.explorer.packing import known_text, pack, rounded
from ctrp_wishart.report.explorer.payload import Card, Neighbour, Sample, Target
from ctrp_wishart.report.molecules import sketches

Cards: TypeAlias = dict[str, Card]
"""By drug_id. The functions named ``add_…`` fill them in place."""

_ANNOTATIONS: tuple[Literal["synonyms", "moa", "targets"], ...] = ("synonyms", "moa", "targets")
_MOST_TARGETS = 5
_LEAST_PROBABILITY = 0.05


def named_cards(drugs: pd.DataFrame) -> Cards:
    """A card for each drug, with its name and annotations."""
    cards = {}
    for drug_id, drug in zip(drugs.index, drugs.to_dict("records"), strict=True):
        card = Card(id=str(drug_id), name=known_text(drug.get("name")) or str(drug_id))
        for field in _ANNOTATIONS:
            text = known_text(drug.get(field))
            if text:
                card[field] = text
        cards[drug_id] = card
    return cards


def add_molecules(cards: Cards, drugs: pd.DataFrame) -> None:
    """Add each structure that can be read."""
    if "smiles" not in drugs:
        return
    smiles = [known_text(drugs["smiles"][drug_id]) for drug_id in cards]
    blocks = share_out([partial(sketches, smiles[rows]) for rows in row_blocks(len(smiles))])
    for card, molecule in zip(cards.values(), chain(*blocks), strict=True):
        if molecule is not None:
            card["molecule"] = molecule


def add_values(cards: Cards, values: pd.DataFrame) -> None:
    """Add the responses behind the scatters, from a table of samples × drug_id."""
    for drug_id in values.columns.intersection(list(cards)):
        packed = pack(values[drug_id].to_numpy(dtype=float))
        if packed is not None:
            cards[drug_id]["values"] = packed


def add_curves(cards: Cards, profiles: Profiles) -> None:
    """Add the dose-response curves, if the profiles have any."""
    if profiles.curves is None or profiles.doses is None:
        return
    for position, drug_id in enumerate(profiles.drugs.index):
        values = profiles.values[drug_id]
        curves = card_curves(profiles.doses[position], profiles.curves[position], values)
        if curves is not None and drug_id in cards:
            cards[drug_id]["curves"] = curves


def shown_targets(targets: pd.DataFrame) -> pd.DataFrame:
    """The rows that are worth a place on a card."""
    is_shown = (targets["rank"] <= _MOST_TARGETS) & (targets["probability"] >= _LEAST_PROBABILITY)
    return targets[is_shown]


def add_targets(cards: Cards, targets: pd.DataFrame, positions: Mapping[str, int]) -> None:
    """Add the likely targets. ``positions`` places the drugs of the evidence, by id."""
    if targets.empty:
        return
    for drug_id in targets["drug_id"].unique():
        cards[drug_id]["likely_targets"] = []
    for row in shown_targets(targets).to_dict("records"):
        evidence = [positions[drug_id] for drug_id in split_ids(row["evidence"], positions)]
        target = Target(row["target"], round(row["probability"], 2), evidence)
        cards[row["drug_id"]]["likely_targets"].append(target)


def split_ids(joined: str | None, known: Mapping[str, object]) -> list[str]:
    """The ids that were joined by ";". One that itself holds a ";" is put together again."""
    drug_ids = []
    parts = []
    for part in (known_text(joined) or "").split(";"):
        parts.append(part)
        drug_id = ";".join(parts)
        if drug_id in known:
            drug_ids.append(drug_id)
            parts = []
    return drug_ids


def add_neighbours(cards: Cards, nearest: pd.DataFrame, positions: Mapping[str, int]) -> None:
    """Add the nearest drugs. ``positions`` places each ``neighbour_id``."""
    for row in nearest[nearest["rank"] <= N_NEIGHBOURS].to_dict("records"):
        neighbour = Neighbour(
            position=positions[row["neighbour_id"]],
            score=rounded(row["score"]),
            q_value=rounded(row.get("q_value")),
        )
        cards[row["drug_id"]].setdefault("neighbours", []).append(neighbour)


def listed_samples(names: pd.Index, about: pd.DataFrame | None) -> list[Sample]:
    """Each sample with its lineage, where ``about`` (as ``Profiles.samples``) gives one."""
    lineages = {} if about is None or "lineage" not in about else about["lineage"].to_dict()
    return [Sample(str(name), known_text(lineages.get(name))) for name in names]


def response_name(profiles: Profiles) -> str:
    """What an axis calls the profiles' values."""
    response = profiles.source.response
    # These are scales of single measurements, which say nothing of how they were summarised.
    if response in ("viability", "log2-viability", "raw-log2", "unknown"):
        return "response"
    return response
