"""The explorer's data for a comparison."""

from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.records.analysis import N_NEIGHBOURS
from ctrp_wishart.records.comparison import ComparisonRecord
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
    shown_targets,
    split_ids,
)
from ctrp_wishart.report.explorer.payload import Explorer


def comparison_explorer(record: ComparisonRecord) -> Explorer:
    """A card for each compound that was compared, on the samples that the two screens share."""
    drugs = record.profiles.drugs
    cards = named_cards(drugs[drugs.index.isin(record.matches["drug_id"])])
    references = _named_references(record)
    positions = {drug_id: place for place, drug_id in enumerate(references, start=len(cards))}

    add_molecules(cards, drugs)
    add_values(cards, record.values)
    add_values(references, record.reference.values.reindex(record.values.index))
    add_curves(cards, record.profiles)
    add_targets(cards, record.targets, positions)
    matches = record.matches.rename(columns={"reference_id": "neighbour_id"})
    add_neighbours(cards, matches, positions)

    return Explorer(
        drugs=list(cards.values()),
        references=list(references.values()),
        samples=listed_samples(record.values.index, record.reference.samples),
        response=response_name(record.profiles),
        reference_response=response_name(record.reference),
        dose_axis="Dose (µM)",
        family_targets={},
        colourings=[],
        cluster_note="",
        significant=SIGNIFICANT,
    )


def _named_references(record: ComparisonRecord) -> Cards:
    """The reference's drugs that a card lists as a match or as evidence."""
    every = named_cards(record.reference.drugs)
    named = set(record.matches["reference_id"][record.matches["rank"] <= N_NEIGHBOURS])
    for evidence in shown_targets(record.targets)["evidence"]:
        named.update(split_ids(evidence, every))
    return {drug_id: card for drug_id, card in every.items() if drug_id in named}
