"""The report of an analysis."""

from pathlib import Path

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.sections import build_sections


def write_report(record: AnalysisRecord, folder: Path) -> None:
    """Write report.html and figures/ into an existing folder."""
    source = record.data.source
    write_page(
        folder,
        f"Which drugs behave alike in {source.name}",
        build_sections(record),
        findings=record.findings,
        watermark="SIMULATED" if source.simulated else "",
    )
