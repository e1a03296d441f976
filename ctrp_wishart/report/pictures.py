"""From a plot to its files under figures/, and to the pictures that the page embeds."""

import base64
import io
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_DPI = 140
_PAGE_PIXELS_PER_INCH = 116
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
    draw: Callable[..., Any]
    """Returns a matplotlib figure or a plotnine plot."""
    reflows: bool = False
    """Whether ``draw(narrow=True)`` gives a layout for phones."""


@dataclass(frozen=True)
class Picture:
    webp: str
    """In base 64."""
    width: int
    height: int


@dataclass(frozen=True)
class Rendering:
    tiles: list[Picture]
    """One for each subfigure, so that a narrow page can stack them."""
    narrow: Picture | None


def render(plot: Plot, folder: Path, watermark: str) -> Rendering:
    """Save the plot in ``folder`` as PDF and PNG, and return it for the page."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        # The page itself shows every character; only a figure's font may lack one.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure, image = _rasterised(plot.draw(), watermark)
        image.save(folder / f"{plot.name}.png", dpi=(_DPI, _DPI))
        tiles = [_picture(image.crop(_box(part, image))) for part in _parts(figure)]
        figure.set_layout_engine(None)  # The PDF reuses the layout.
        figure.savefig(folder / f"{plot.name}.pdf", dpi=300, metadata={"CreationDate": None})
        if not plot.reflows:
            return Rendering(tiles, None)
        return Rendering(tiles, _picture(_rasterised(plot.draw(narrow=True), watermark)[1]))


def _rasterised(drawn: Any, watermark: str) -> tuple[Figure, Image.Image]:
    figure = drawn if isinstance(drawn, Figure) else drawn.draw()
    for part in _parts(figure) if watermark else ():
        part.text(0.5, 0.5, watermark, size=24, alpha=0.12, ha="center", va="center", rotation=20)
    figure.set_dpi(_DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    return figure, Image.frombytes("RGBA", size, pixels).convert("RGB")


def _parts(figure: Figure) -> list[Any]:
    return list(figure.subfigs) if figure.subfigs else [figure]


def _box(part: Any, image: Image.Image) -> tuple[float, float, float, float]:
    left, bottom, right, top = part.bbox.extents
    return left, max(image.height - top, 0), min(right, image.width), image.height - bottom


def _picture(image: Image.Image) -> Picture:
    image.save(encoded := io.BytesIO(), "WEBP", quality=85, method=1)
    width, height = (side * _PAGE_PIXELS_PER_INCH // _DPI for side in image.size)
    return Picture(base64.b64encode(encoded.getvalue()).decode(), width, height)
