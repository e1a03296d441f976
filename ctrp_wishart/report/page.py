"""A self-contained page of sections, each with figures and tables."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from ctrp_wishart.report.pictures import Plot, render


@dataclass(frozen=True)
class Table:
    title: str
    rows: pd.DataFrame
    folded: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    guide: str
    blocks: list[Any] = field(default_factory=list)
    """Plots, tables and paragraphs. None is passed over."""

    @property
    def anchor(self) -> str:
        return self.title.lower().replace(" ", "-")


def write_page(
    folder: Path, template: str, sections: list[Section], *, watermark: str = "", **context: Any
) -> None:
    """Write report.html, and every figure as PDF and PNG under figures/."""
    (folder / "figures").mkdir(exist_ok=True)
    plots = [block for section in sections for block in section.blocks if isinstance(block, Plot)]
    images = {plot.name: render(plot, folder / "figures", watermark) for plot in plots}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ctrp_wishart.report"), autoescape=True, trim_blocks=True
    )
    environment.filters["cell"] = _cell
    page = environment.get_template(template).render(sections=sections, images=images, **context)
    (folder / "report.html").write_text(page, encoding="utf-8")


def headed(rows: pd.DataFrame, headings: dict[str, str]) -> pd.DataFrame:
    """With these headings, and the other columns' names written as words."""
    return rows.rename(columns=lambda c: headings.get(c, c.replace("_", " ").capitalize()))


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 100 else f"{value:.1f}".removesuffix(".0")
    return str(value)
