"""The report of a comparison."""

from pathlib import Path

import pandas as pd

from ctrp_wishart.records.comparison import ComparisonRecord
from ctrp_wishart.report.blocks import Section
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.tables import readable_table

_SHOWN_PER_COMPOUND = 5


def write_comparison_report(record: ComparisonRecord, folder: Path) -> None:
    """Write report.html into an existing folder."""
    title = f"What the compounds of {record.profiles.source.name} act like"
    sections = [_targets(record), _matches(record), _cell_lines(record), _methods(record)]
    write_page(folder, title, sections, findings=record.findings)


def _targets(record: ComparisonRecord) -> Section:
    rows = _first_rows(record, record.targets)
    names = record.reference.drugs["name"]
    rows["evidence"] = [
        ", ".join(names.reindex(ids.split(";")).dropna()) for ids in rows["evidence"]
    ]
    table = readable_table(
        "Likely targets", rows[["compound", "target", "probability", "evidence"]]
    )
    guide = "The evidence is the reference's drugs that have the target and act like the compound."
    return Section("Targets", guide, [table if len(rows) else "The reference names no targets."])


def _matches(record: ComparisonRecord) -> Section:
    rows = _first_rows(record, record.matches)
    columns = ["compound", "reference_name", "score", "shared_samples", "q_value"]
    guide = (
        "Drugs of the reference to which the same cell lines respond. A q below 0.05 is a match."
    )
    blocks = [
        readable_table("Nearest drugs", rows[columns]),
        readable_table("Compounds left out", record.excluded),
    ]
    return Section("Matches", guide, blocks)


def _cell_lines(record: ComparisonRecord) -> Section:
    table = readable_table("How each sample was matched", record.samples, folded=True)
    return Section(
        "Cell lines", "Only the samples that are in the reference are compared.", [table]
    )


def _methods(record: ComparisonRecord) -> Section:
    notes = pd.DataFrame({"note": record.profiles.source.notes})
    blocks = [
        readable_table("To repeat this run", pd.DataFrame({"command": [record.command]})),
        readable_table("How the data were read", notes, folded=True),
    ]
    guide = "Only responses are compared: no compound's name or structure takes part."
    return Section("Methods", guide, [*blocks, *record.reference.source.citations])


def _first_rows(record: ComparisonRecord, table: pd.DataFrame) -> pd.DataFrame:
    rows = table[table["rank"] <= _SHOWN_PER_COMPOUND]
    return rows.assign(compound=rows["drug_id"].map(record.profiles.drugs["name"]))
