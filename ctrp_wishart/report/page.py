"""From sections to one HTML file that needs no network."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import jinja2

from ctrp_wishart.common.helpers import share_out
from ctrp_wishart.records.analysis import Finding
from ctrp_wishart.report.blocks import Links, Plot, Section, plots_in
from ctrp_wishart.report.pictures import Rendering, current_style, render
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
    plots = [plot for section in sections for plot in plots_in(section.blocks)]
    renderings = _write_figures(plots, folder / "figures", watermark)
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


def _write_figures(plots: Sequence[Plot], folder: Path, watermark: str) -> dict[str, Rendering]:
    # Plots with two layouts take longest. They go first, so that the cores finish together.
    plots = sorted(plots, key=lambda plot: plot.draw_narrow is None)
    style = current_style()
    tasks = [partial(render, plot, style, watermark) for plot in plots]
    with figures_bar(len(plots)) as advance:
        drawn = share_out(tasks, on_progress=partial(advance, 1))
    renderings = {plot.name: rendering for plot, rendering in zip(plots, drawn, strict=True)}
    for name, rendering in renderings.items():
        folder.mkdir(exist_ok=True)
        (folder / f"{name}.png").write_bytes(rendering.png)
        (folder / f"{name}.pdf").write_bytes(rendering.pdf)
    return renderings


def _leading(findings: Sequence[Finding]) -> list[Finding]:
    """The doubts about the input, then the answers."""
    doubts = [finding for finding in findings if finding.topic == "analysed" and finding.caution]
    answers = [finding for finding in findings if finding.lead and finding not in doubts]
    return doubts + answers
