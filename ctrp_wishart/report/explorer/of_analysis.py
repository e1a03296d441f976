"""The explorer's data for an analysis."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.explorer.cards import (
    Cards,
    add_curves,
    add_molecules,
    add_neighbours,
    add_targets,
    add_values,
    listed_samples,
    named_cards,
    response_name,
)
from ctrp_wishart.report.explorer.colourings import colourings
from ctrp_wishart.report.explorer.packing import known_text, rounded
from ctrp_wishart.report.explorer.payload import Explorer, SensitiveLineage, SensitiveSample

_DECIMALS = 2
_PLACE_DECIMALS = 4
_MOST_SENSITIVE = 5
_NO_COVARIANCE = "these data hold no covariance of its responses across doses"
_NOT_GROUPS = "The checks do not show that these clusters are separate groups."


def analysis_explorer(record: AnalysisRecord) -> Explorer:
    """A card for each of ``record.all_drugs``, with whatever the record holds of it."""
    profiles = _profiles(record)
    cards = named_cards(record.all_drugs)
    positions = {drug_id: position for position, drug_id in enumerate(cards)}

    add_molecules(cards, record.all_drugs)
    add_values(cards, profiles.values)
    add_curves(cards, profiles)
    add_neighbours(cards, record.all_nearest, positions)
    if record.similarity is not None:
        add_targets(cards, record.similarity.targets, positions)
        _add_families(cards, record.similarity.families)
    if record.all_mechanisms is not None:
        _add_mechanisms(cards, record.all_mechanisms)
    if record.drug_map is not None:
        _add_places(cards, record.drug_map)
    if record.sensitive_samples is not None:
        _add_sensitive_samples(cards, record.sensitive_samples)
    if record.sensitive_lineages is not None:
        _add_sensitive_lineages(cards, record.sensitive_lineages)
    if record.has_clusters:
        _add_clusters(cards, record)

    drugs = list(cards.values())
    family_targets = _family_targets(record)
    return Explorer(
        drugs=drugs,
        references=[],
        samples=listed_samples(profiles.values.index, profiles.samples),
        response=response_name(profiles),
        reference_response="",
        dose_axis=_dose_axis(record),
        family_targets=family_targets,
        colourings=colourings(drugs, family_targets),
        cluster_note=_cluster_note(record),
        significant=SIGNIFICANT,
    )


def _profiles(record: AnalysisRecord) -> Profiles:
    """The record's profiles, or else what its covariances kept of the responses."""
    if record.profiles is not None:
        return record.profiles
    data = record.data
    if data.auc is None:
        return Profiles(pd.DataFrame(columns=data.drugs.index), data.drugs)
    return Profiles(
        values=data.auc,
        drugs=data.drugs,
        source=replace(data.source, response="AUC"),
        curves=data.curves,
        doses=np.tile(data.doses, (len(data.drugs), 1)),
    )


def _dose_axis(record: AnalysisRecord) -> str:
    only_order_is_known = record.profiles is None and record.data.align in ("rank", "none")
    return "Dose, by rank" if only_order_is_known else "Dose (µM)"


def _add_families(cards: Cards, families: pd.DataFrame) -> None:
    for row in families.dropna(subset="family").to_dict("records"):
        card = cards[row["drug_id"]]
        card["family"] = int(row["family"])
        if pd.notna(row["stability"]):
            card["family_stability"] = round(row["stability"], _DECIMALS)


def _family_targets(record: AnalysisRecord) -> dict[int, str]:
    """The most enriched target of each family that has one beyond chance."""
    if record.similarity is None or record.similarity.family_targets.empty:
        return {}
    tests = record.similarity.family_targets
    enriched = tests[tests["q_value"] < SIGNIFICANT].sort_values("p_value", kind="stable")
    best = enriched.drop_duplicates("family")
    return {int(row["family"]): row["target"] for row in best.to_dict("records")}


def _add_mechanisms(cards: Cards, mechanisms: pd.DataFrame) -> None:
    for row in mechanisms.to_dict("records"):
        if not row["abstained"]:
            call = f"{row['predicted']} ({row['probability']:.2f})"
            cards[row["drug_id"]]["likely_mechanism"] = call


def _add_places(cards: Cards, drug_map: pd.DataFrame) -> None:
    for row in drug_map.dropna().round(_PLACE_DECIMALS).to_dict("records"):
        cards[row["drug_id"]]["place"] = (row["x"], row["y"])


def _add_sensitive_samples(cards: Cards, samples: pd.DataFrame) -> None:
    for row in samples[samples["rank"] <= _MOST_SENSITIVE].to_dict("records"):
        sample = SensitiveSample(
            row["sample"], known_text(row["lineage"]), rounded(row["value"]), rounded(row["z"])
        )
        cards[row["drug_id"]].setdefault("sensitive_samples", []).append(sample)


def _add_sensitive_lineages(cards: Cards, lineages: pd.DataFrame) -> None:
    for row in lineages.groupby("drug_id").head(_MOST_SENSITIVE).to_dict("records"):
        lineage = SensitiveLineage(
            row["lineage"], int(row["n"]), rounded(row["effect"]), rounded(row["q_value"])
        )
        cards[row["drug_id"]].setdefault("sensitive_lineages", []).append(lineage)


def _add_clusters(cards: Cards, record: AnalysisRecord) -> None:
    model = record.model
    for position, drug_id in enumerate(record.data.drugs.index):
        component = int(model.labels_[position])
        probability = float(model.membership_[position, component])
        cards[drug_id]["cluster"] = component + 1
        cards[drug_id]["cluster_probability"] = round(probability, _DECIMALS)
    if record.drug_stability is not None:
        for row in record.drug_stability.dropna(subset="stability").to_dict("records"):
            cards[row["drug_id"]]["stability"] = round(row["stability"], _DECIMALS)
    reasons = dict(zip(record.excluded["drug_id"], record.excluded["reason"], strict=True))
    for drug_id, card in cards.items():
        if "cluster" not in card:
            card["why_no_cluster"] = reasons.get(drug_id, _NO_COVARIANCE)


def _cluster_note(record: AnalysisRecord) -> str:
    """What holds for every drug's cluster: why there is none, or a doubt about them."""
    if not record.has_clusters:
        return record.skipped.get("clusters", "")
    return _NOT_GROUPS if record.groups_supported is False else ""
