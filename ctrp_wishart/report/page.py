"""A self-contained page of sections, each with figures and tables."""

import base64
import io
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
import matplotlib as mpl
import pandas as pd
from matplotlib.figure import Figure
from PIL import Image

_DPI = 140
_STYLE: Any = {
    "text.parse_math": False,  # Users' dollar signs are not formulas.
    "pdf.fonttype": 42,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@dataclass(frozen=True)
class Plot:
    name: str
    caption: str
    draw: Callable[[], Any]
    """Returns a matplotlib figure or a plotnine plot."""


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
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The page itself shows every character; only a figure's font may lack one.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        images = {plot.name: _save(plot, folder / "figures", watermark) for plot in plots}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ctrp_wishart.report"), autoescape=True, trim_blocks=True
    )
    environment.filters["cell"] = _cell
    page = environment.get_template(template).render(sections=sections, images=images, **context)
    (folder / "report.html").write_text(page, encoding="utf-8")


def wrapped(text: str, width: int = 30) -> str:
    return textwrap.fill(text, width, max_lines=2, placeholder="…")


def _save(plot: Plot, folder: Path, watermark: str) -> dict[str, Any]:
    drawn = plot.draw()
    figure = drawn if isinstance(drawn, Figure) else drawn.draw()
    if watermark:
        figure.text(0.5, 0.5, watermark, size=36, alpha=0.12, ha="center", va="center", rotation=20)
    figure.savefig(folder / f"{plot.name}.png", dpi=_DPI)
    figure.set_layout_engine("none")  # The PDF reuses the layout.
    figure.savefig(folder / f"{plot.name}.pdf", dpi=300, metadata={"CreationDate": None})
    with Image.open(folder / f"{plot.name}.png") as image:
        image.convert("RGB").save(encoded := io.BytesIO(), "WEBP", quality=88, method=1)
    return {"data": base64.b64encode(encoded.getvalue()).decode(), "width": image.width * 0.85}


def _cell(value: Any) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.3g}" if abs(value) < 100 else f"{value:.1f}".removesuffix(".0")
    return str(value)
