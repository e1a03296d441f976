"""From a plot to its files under figures/, and to the pictures that the page embeds."""

import base64
import io
import warnings
from dataclasses import dataclass
from typing import TypeAlias, cast

import matplotlib as mpl
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure, SubFigure
from PIL import Image

from ctrp_wishart.report.blocks import Drawing, Plot

_DPI = 140
_PDF_DPI = 300
_PAGE_PIXELS_PER_INCH = 116
_TRUETYPE = 42  # matplotlib's code for fonts that stay editable in a PDF.
_WEBP_QUALITY = 85
_WEBP_EFFORT = 1  # From 0, the fastest, to 6, the smallest.
_PNG_EFFORT = 3  # From 1 to 9.

Style: TypeAlias = dict[str, object]
"""matplotlib's ``rcParams``."""

_OUR_STYLE: Style = {
    "text.parse_math": False,  # Users' dollar signs are not formulas.
    "pdf.fonttype": _TRUETYPE,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # Spares measuring every label to place the title.
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@dataclass(frozen=True)
class Picture:
    """An image to embed, with the size in pixels at which the page shows it."""

    webp: str
    """In base 64."""
    width: int
    height: int


@dataclass(frozen=True)
class Rendering:
    """The files and pictures of one plot."""

    png: bytes
    pdf: bytes
    tiles: list[Picture]
    """One for each subfigure, so that a narrow page can stack them."""
    narrow: Picture | None
    """The layout for phones, where the plot has one."""


def current_style() -> Style:
    """The user's settings of matplotlib, with ours on top."""
    users = {name: mpl.rcParams[name] for name in mpl.rcParams if name != "backend"}
    return users | _OUR_STYLE


def render(plot: Plot, style: Style, watermark: str) -> Rendering:
    """Draw a plot as PDF, as PNG and for the page. The result is the same in any process."""
    with mpl.rc_context(cast(mpl.RcParams, style)), warnings.catch_warnings():
        # The page itself shows every character; only a figure's font may lack one.
        warnings.filterwarnings("ignore", "Glyph .* missing")

        figure = _marked_figure(plot.draw(), watermark)
        image = _rasterise(figure)
        png = io.BytesIO()
        image.save(png, "PNG", dpi=(_DPI, _DPI), compress_level=_PNG_EFFORT)
        tiles = [_encode(_crop(image, part)) for part in _parts(figure)]

        figure.set_layout_engine(None)  # The PDF reuses the layout.
        pdf = io.BytesIO()
        figure.savefig(pdf, format="pdf", dpi=_PDF_DPI, metadata={"CreationDate": None})

        narrow = None
        if plot.draw_narrow is not None:
            narrow_figure = _marked_figure(plot.draw_narrow(), watermark)
            narrow = _encode(_rasterise(narrow_figure))
    return Rendering(png.getvalue(), pdf.getvalue(), tiles, narrow)


def _marked_figure(drawing: Drawing, watermark: str) -> Figure:
    figure: Figure = drawing if isinstance(drawing, Figure) else drawing.draw()
    if watermark:
        for part in _parts(figure):
            part.text(
                0.5, 0.5, watermark, size=24, alpha=0.12, ha="center", va="center", rotation=20
            )
    return figure


def _rasterise(figure: Figure) -> Image.Image:
    figure.set_dpi(_DPI)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    return Image.frombytes("RGBA", size, pixels).convert("RGB")


def _parts(figure: Figure) -> list[Figure | SubFigure]:
    if figure.subfigs:
        return list(figure.subfigs)
    return [figure]


def _crop(image: Image.Image, part: Figure | SubFigure) -> Image.Image:
    # matplotlib measures from the bottom, and Pillow from the top.
    left, bottom, right, top = part.bbox.extents
    upper = max(image.height - top, 0)
    lower = image.height - bottom
    return image.crop((left, upper, min(right, image.width), lower))


def _encode(image: Image.Image) -> Picture:
    webp = io.BytesIO()
    image.save(webp, "WEBP", quality=_WEBP_QUALITY, method=_WEBP_EFFORT)
    return Picture(
        webp=base64.b64encode(webp.getvalue()).decode(),
        width=image.width * _PAGE_PIXELS_PER_INCH // _DPI,
        height=image.height * _PAGE_PIXELS_PER_INCH // _DPI,
    )
