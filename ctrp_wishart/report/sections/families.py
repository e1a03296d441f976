"""The section on the families of drugs that act alike."""

import pandas as pd

from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.related import Related
from ctrp_wishart.report.blocks import Block, Link, Links, Section
from ctrp_wishart.report.tables import by_name, drug_links, readable_table

_GUIDE = (
    "A family is a set of drugs that act alike, found without any annotation. Its stability, "
    "from 0 to 1, says how well it returns when the samples are resampled. Choose a family to see "
    "it on the map, or a drug to open its card."
)
_GUIDE_TO_TARGETS = (
    f" Targets are enriched at a false-discovery rate of {SIGNIFICANT:.0%}, and counted among the "
    "members that have a known target."
)
_OPEN_FAMILIES = 8
_MOST_TARGETS = 3


def section(record: AnalysisRecord) -> Section | None:
    """The clearest families, and the others folded. None where there is no family."""
    if record.similarity is None or record.similarity.families["family"].isna().all():
        return None
    rows = _families(record.similarity, record.all_drugs["name"])
    is_marked = rows["enriched_targets"].notna()
    marked_first = pd.concat([rows[is_marked], rows[~is_marked]])
    first = marked_first.iloc[:_OPEN_FAMILIES]
    others = marked_first.iloc[_OPEN_FAMILIES:].sort_index()

    guide = _GUIDE
    title = "The largest families"
    if is_marked.any():
        guide += _GUIDE_TO_TARGETS
        title += ", those with an enriched target first"
    blocks: list[Block] = [
        readable_table(title, first),
        readable_table(f"The other families ({len(others)})", others, folded=True),
    ]
    return Section("Families", guide, blocks)


def _families(related: Related, names: pd.Series) -> pd.DataFrame:
    """One row a family, the largest first."""
    enriched = related.family_targets[related.family_targets["q_value"] < SIGNIFICANT]
    rows = []
    for _, members in related.families.groupby("family"):
        family = int(members["family"].iloc[0])
        rows.append(
            {
                "family": Links([Link(f"Family {family}", f"family={family}")]),
                "drugs": len(members),
                "stability": round(members["stability"].iloc[0], 2),
                "enriched_targets": _targets(enriched[enriched["family"] == family]),
                "members": drug_links(by_name(members["drug_id"], names), names),
            }
        )
    return pd.DataFrame(rows)


def _targets(enriched: pd.DataFrame) -> str | None:
    if enriched.empty:
        return None
    clearest = enriched.sort_values("p_value", kind="stable").head(_MOST_TARGETS)
    text = ", ".join(
        f"{hit.target!s} ({hit.in_family!s} of {hit.family_size!s})"
        for hit in clearest.itertuples()
    )
    if len(enriched) > len(clearest):
        text += f" and {len(enriched) - len(clearest)} more"
    return text
