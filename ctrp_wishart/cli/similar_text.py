"""What the command ``similar`` prints of one drug."""

import pandas as pd

from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.data.lookup import find_drug
from ctrp_wishart.errors import some_of
from ctrp_wishart.records.lookup import DrugLookup
from ctrp_wishart.records.related import Related

_WIDEST_COLUMN = 40
_WIDEST_EVIDENCE = 70
_MOST_TARGETS = 5
_MOST_MEMBERS = 12


def describe_drug(results: DrugLookup, query: str, n_neighbours: int) -> str:
    """The drug's likely targets, family, neighbours and likely class, a paragraph each."""
    drug_id = find_drug(results.all_drugs, query)
    paragraphs = []
    if results.simulated:
        paragraphs.append("These results are simulated.")
    paragraphs.append(_heading(results.all_drugs.loc[[drug_id]].iloc[0]))
    if results.similarity is not None:
        paragraphs.append(_targets(results.likely_targets(drug_id), results.similarity))
        paragraphs.append(_family(results.similarity, drug_id))
    neighbours = results.similar(drug_id, n_neighbours).dropna(axis=1, how="all")
    paragraphs.append(f"Nearest drugs:\n{_as_text(neighbours, _WIDEST_COLUMN)}")
    paragraphs.append(_mechanism(results, drug_id))
    return "\n\n".join(paragraphs)


def _heading(drug: pd.Series) -> str:
    heading = str(drug["name"])
    if drug["name"] != drug.name:
        heading += f" (id {drug.name})"
    if pd.notna(drug.get("targets")):
        heading += f", annotated with {drug['targets'].replace(';', '; ')}"
    return heading


def _targets(targets: pd.DataFrame, related: Related) -> str:
    if targets.empty:
        reason = related.skipped.get("targets", "None of its neighbours has a known target.")
        return f"No likely targets. {reason}"
    shown = targets.head(_MOST_TARGETS).assign(evidence=targets["evidence_names"])
    table = _as_text(shown.drop(columns="evidence_names"), _WIDEST_EVIDENCE)
    return f"Likely targets, from the annotations of other drugs:\n{table}"


def _family(related: Related, drug_id: str) -> str:
    families = related.families.dropna(subset="family").set_index("drug_id")
    if drug_id not in families.index:
        return "It belongs to no family."
    own = families.loc[[drug_id]].to_dict("records")[0]
    others = families.index[families["family"] == own["family"]].drop(drug_id)
    names = related.drugs.set_index("drug_id")["name"][others]
    text = (
        f"Family {own['family']} (stability {own['stability']:.2f}), "
        f"with {some_of(names, _MOST_MEMBERS)}."
    )
    tests = related.family_targets
    enriched = tests[(tests["family"] == own["family"]) & (tests["q_value"] < SIGNIFICANT)]
    if len(enriched):
        text += f"\nIt is enriched for {some_of(enriched.sort_values('q_value')['target'])}."
    return text


def _mechanism(results: DrugLookup, drug_id: str) -> str:
    mechanism = results.likely_mechanism(drug_id)
    if mechanism is None:
        return f"No likely mechanism. {results.skipped.get('mechanisms', 'It has no profile.')}"
    lead = "Too weak to call; the best guess is" if mechanism["abstained"] else "Likely mechanism:"
    return f"{lead} {mechanism['predicted']} (probability {mechanism['probability']:.2f})"


def _as_text(table: pd.DataFrame, widest_column: int) -> str:
    return table.to_string(
        index=False, float_format="{:.2f}".format, na_rep="", max_colwidth=widest_column
    )
