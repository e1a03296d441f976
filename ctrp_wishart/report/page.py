"""From sections to one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from ctrp_wishart.records.analysis import Finding
from ctrp_wishart.report.blocks import Links, Section, plots_in
from ctrp_wishart.report.pictures import render
from ctrp_wishart.report.progress import figures_bar
from ctrp_wishart.report.tables import cell_text

_TOPIC_HEADINGS = {
    "analysed": "What was analysed",
    "found": "Results",
    "trust": "How far to trust it",
}


def write_page(
    folder: Path,
    title: str,
    sections: Sequence[Section],
    *,
    findings: Sequence[Finding] = (),
    watermark: str = "",
) -> None:
    """Write report.html, and every figure as PDF and PNG under figures/.

    The leading ``findings`` open the page, and the others are folded, by topic. A ``watermark``
    goes across each figure.
    """
    figures_folder = folder / "figures"
    renderings = {}
    plots = [plot for section in sections for plot in plots_in(section.blocks)]
    with figures_bar(len(plots)) as advance:
        for plot in plots:
            figures_folder.mkdir(exist_ok=True)
            renderings[plot.name] = render(plot, figures_folder, watermark)
            advance(1)
    leading = _leading(findings)

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ctrp_wishart.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell_text"] = cell_text
    environment.tests["links"] = lambda value: isinstance(value, Links)
    page = environment.get_template("page.html").render(
        title=title,
        topic_headings=_TOPIC_HEADINGS,
        leading=leading,
        other_findings=[finding for finding in findings if finding not in leading],
        sections=sections,
        renderings=renderings,
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _leading(findings: Sequence[Finding]) -> list[Finding]:
    """The doubts about the input, then the answers."""
    doubts = [finding for finding in findings if finding.topic == "analysed" and finding.caution]
    answers = [finding for finding in findings if finding.lead and finding not in doubts]
    return doubts + answers
