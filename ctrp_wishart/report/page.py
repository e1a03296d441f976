"""From sections to one HTML file that needs no network."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from ctrp_wishart.records.analysis import Finding
from ctrp_wishart.report.blocks import Plot, Section
from ctrp_wishart.report.pictures import render
from ctrp_wishart.report.tables import cell_text

_TOPIC_HEADINGS = {
    "analysed": "What was analysed",
    "found": "What was found",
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

    The ``findings`` open the page, grouped by topic. A ``watermark`` goes across each figure.
    """
    figures_folder = folder / "figures"
    renderings = {}
    for section in sections:
        for block in section.blocks:
            if isinstance(block, Plot):
                figures_folder.mkdir(exist_ok=True)
                renderings[block.name] = render(block, figures_folder, watermark)

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ctrp_wishart.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell_text"] = cell_text
    page = environment.get_template("page.html").render(
        title=title,
        topic_headings=_TOPIC_HEADINGS,
        findings=findings,
        sections=sections,
        renderings=renderings,
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
