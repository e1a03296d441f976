"""The report of a comparison."""

from pathlib import Path

import pandas as pd

from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.records.comparison import ComparisonRecord
from ctrp_wishart.report.blocks import Block, Section, Widget
from ctrp_wishart.report.explorer.of_comparison import comparison_explorer
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.tables import readable_table

_LONGEST_OPEN_TABLE = 15


def write_comparison_report(record: ComparisonRecord, folder: Path) -> None:
    """Write report.html into an existing folder."""
    title = f"What the compounds of {record.profiles.source.name} act like"
    sections = [_compounds(record), _cell_lines(record)]
    if not record.excluded.empty:
        sections.append(_left_out(record))
    sections.append(_methods(record))
    write_page(folder, title, sections, findings=record.findings)


def _compounds(record: ComparisonRecord) -> Section:
    guide = (
        "A compound's card lists the reference's drugs to which the same cell lines respond. "
        f"One with a q below {SIGNIFICANT} is a match."
    )
    blocks: list[Block] = [Widget("drugs.html", comparison_explorer(record))]
    if record.targets.empty:
        blocks.append("The reference names no targets, so none are suggested.")
    return Section("Compounds", guide, blocks)


def _cell_lines(record: ComparisonRecord) -> Section:
    is_matched = record.samples["reference_sample"].notna()
    matched = record.samples[is_matched]
    unmatched = record.samples[~is_matched].rename(columns={"how": "reason"})
    ways = matched["how"].value_counts().rename("samples").reset_index()
    guide = (
        f"{len(matched):,} of the {len(record.samples):,} samples were found in the reference. "
        "Only those are compared."
    )
    blocks = [
        readable_table("How they were matched", ways, folded=_is_long(ways)),
        readable_table("Samples that were matched", matched, folded=True),
        readable_table("Samples that were not", unmatched, folded=_is_long(unmatched)),
    ]
    return Section("Cell lines", guide, blocks)


def _left_out(record: ComparisonRecord) -> Section:
    rows = record.excluded
    table = readable_table("Compounds left out", rows, folded=_is_long(rows))
    return Section("Left out", "These compounds could not be compared, and have no card.", [table])


def _methods(record: ComparisonRecord) -> Section:
    notes = pd.DataFrame({"note": record.profiles.source.notes})
    blocks = [
        readable_table("How the file was read", notes, folded=_is_long(notes)),
        readable_table("To repeat this run", pd.DataFrame({"command": [record.command]})),
    ]
    guide = "Only responses are compared: no compound's name or structure takes part."
    citations = record.reference.source.citations
    return Section("Methods", guide, [*blocks, *citations], folded=True)


def _is_long(rows: pd.DataFrame) -> bool:
    return len(rows) > _LONGEST_OPEN_TABLE
