"""The section on the confident predictions that an annotation lacks."""

import pandas as pd

from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Links, Section, Table
from ctrp_wishart.report.tables import drug_links, readable_table

_GUIDE = (
    f"Predictions with a probability of {CONFIDENT:.0%} or more, made without the drug's own "
    "annotation. They are leads for an experiment. One that goes against an annotation may be a "
    "second target, or another step of the same pathway."
)
_GUIDE_TO_CLASSES = " A class's probability assumes that the drug is in an annotated class."
_KINDS = {"new": "for unannotated drugs", "contradicts": "against the annotation"}


def section(record: AnalysisRecord) -> Section | None:
    """The hypotheses about targets, then those about classes. None where there are none."""
    names = record.all_drugs["name"]
    targets: list[Block] = []
    if record.hypotheses is not None:
        targets += _target_tables(record.hypotheses, names)
    classes: list[Block] = []
    if record.all_mechanisms is not None:
        classes += _class_tables(record.all_mechanisms, names, folded=bool(targets))
    if not targets and not classes:
        return None
    guide = _GUIDE + _GUIDE_TO_CLASSES if classes else _GUIDE
    return Section("Hypotheses", guide, [*targets, *classes])


def _target_tables(hypotheses: pd.DataFrame, names: pd.Series) -> list[Table]:
    tables = []
    for kind, words in _KINDS.items():
        rows = hypotheses[hypotheses["kind"] == kind]
        if rows.empty:
            continue
        shown = pd.DataFrame(
            {
                "drug": [drug_links([drug_id], names) for drug_id in rows["drug_id"]],
                "likely_target": rows["target"],
                "probability": rows["probability"].round(2),
                "neighbours_with_that_target": [_evidence(ids, names) for ids in rows["evidence"]],
            }
        )
        if kind == "contradicts":
            shown.insert(1, "annotated", rows["annotated"].str.replace(";", ", "))
        tables.append(readable_table(f"Targets {words} ({len(rows)})", shown))
    return tables


def _evidence(joined_ids: str, names: pd.Series) -> Links | str:
    drug_ids = joined_ids.split(";")
    if all(drug_id in names for drug_id in drug_ids):
        return drug_links(drug_ids, names)
    return joined_ids  # An id that itself holds a ";" cannot be told from its parts.


def _class_tables(mechanisms: pd.DataFrame, names: pd.Series, *, folded: bool) -> list[Table]:
    surest_first = mechanisms.sort_values("probability", ascending=False)
    tables = []
    for kind, words in _KINDS.items():
        rows = surest_first[surest_first["hypothesis"] == kind]
        if rows.empty:
            continue
        shown = pd.DataFrame(
            {
                "drug": [drug_links([drug_id], names) for drug_id in rows["drug_id"]],
                "annotated": rows["annotated"],
                "likely_class": rows["predicted"],
                "probability": rows["probability"].round(2),
            }
        )
        tables.append(readable_table(f"Classes {words} ({len(rows)})", shown, folded=folded))
    return tables
