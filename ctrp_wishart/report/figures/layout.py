"""The sizes and frames that all figures share. Lengths are in inches."""

import math

import plotnine as p9
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_WIDTH = 8
_NARROW_WIDTH = 4


def figure_width(narrow: bool) -> int:
    """The width of a figure that fills the page, or a phone's screen if ``narrow``."""
    return _NARROW_WIDTH if narrow else _WIDTH


def theme(height: float, narrow: bool) -> p9.theme:
    """The look and size of every plotnine figure."""
    return p9.theme_bw(base_size=9, base_family="DejaVu Sans") + p9.theme(
        figure_size=(figure_width(narrow), height),
        legend_position="bottom",
        legend_title=p9.element_blank(),
        panel_grid_minor=p9.element_blank(),
        strip_background=p9.element_rect(fill="#f1f3f5"),
    )


def panels(n_panels: int, *, columns: int, height: float) -> tuple[Figure, list[Axes]]:
    """A figure of panels, each ``height`` high, of which ``columns`` fill the page's width.

    Each panel is a subfigure that can stand alone, so that a phone can stack them.
    """
    used_columns = min(columns, n_panels)
    rows = math.ceil(n_panels / columns)
    figure = Figure(figsize=(_WIDTH * used_columns / columns, height * rows), layout="constrained")
    grid = figure.add_gridspec(rows, used_columns, wspace=0, hspace=0)
    axes = [figure.add_subfigure(grid[index]).subplots() for index in range(n_panels)]
    return figure, axes
