"""The posterior mean Σ of each component, as the paper draws them, on one colour scale."""

import math

import pandas as pd
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ctrp_wishart.report.figures.layout import figure_width

_PANEL_HEIGHT = 2.5
_DARK_BELOW = 0.6


def paper_scales(scales: pd.DataFrame, narrow: bool = False) -> Figure:
    """One heatmap for each cluster of ``Results.paper_scales``, and the scale that they share."""
    n_clusters = scales["cluster"].nunique()
    columns = 2 if narrow else 3
    rows = math.ceil((n_clusters + 1) / columns)
    figure = Figure(figsize=(figure_width(narrow), _PANEL_HEIGHT * rows))
    left = 0.16 if narrow else 0.08
    grid = figure.add_gridspec(
        rows, columns, left=left, right=0.99, bottom=0.11, top=0.95, wspace=0.08, hspace=0.5
    )
    shade = Normalize(min(0, scales["scale"].min()), scales["scale"].max())
    doses = scales["dose"].unique().tolist()
    ticks = range(len(doses))

    for position, (cluster, entries) in enumerate(scales.groupby("cluster")):
        axis = figure.add_subplot(grid[position])
        matrix = entries["scale"].to_numpy().reshape(len(doses), len(doses))
        image = axis.imshow(matrix, norm=shade, cmap="viridis")
        axis.set_title(f"Cluster {cluster!s}: {entries['size'].iloc[0]} drugs", size=9)
        axis.set_xticks(ticks, doses, rotation=45, ha="right", size=7)
        axis.set_yticks(ticks, doses, size=7)
        axis.tick_params(labelleft=position % columns == 0)
        for row in ticks:
            for column in range(row + 1):
                value = matrix[row, column]
                ink = "white" if shade(value) < _DARK_BELOW else "black"
                axis.text(column, row, f"{value:.2f}", ha="center", va="center", size=6, color=ink)

    key = figure.add_subplot(grid[n_clusters], box_aspect=10)
    figure.colorbar(image, cax=key, label="Entry of Σ")
    return figure
