"""The AUC heatmap, under its tree of drugs and tracks of their annotations and clusters."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.cluster.hierarchy import dendrogram, leaves_list

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.records.analysis import AnalysisRecord, AucHeatmap
from ctrp_wishart.report.figures.auc_tracks import Legend, Track, tracks_and_legends
from ctrp_wishart.report.figures.layout import figure_width

# In inches.
_TREE_HEIGHT = 0.8
_TRACK_HEIGHT = 0.2
_LEGEND_LINE_HEIGHT = 0.15
_MARGINS = 0.6

_LEGEND_TITLE_LINES = 3
# Where each of up to three legends begins, as a share of the figure's width.
_LEGEND_LEFTS = (0.16, 0.55, 0.8)
_NARROW_LEGEND_LEFTS = (0.02, 0.62, 0.62)
# The colour scale ends this many standard deviations from a drug's mean.
_COLOUR_LIMIT = 3


def auc_heatmap(record: AnalysisRecord, heatmap: AucHeatmap, narrow: bool = False) -> Figure:
    """From the top: the tree, the tracks, the standardised AUC and the legends."""
    tracks, legends = tracks_and_legends(record)
    cells_height = 3.2 if narrow else 4.2
    legends_height = _legends_height(legends, narrow)
    heights = [_TREE_HEIGHT, _TRACK_HEIGHT * len(tracks), cells_height, legends_height]
    figure = Figure(figsize=(figure_width(narrow), sum(heights) + _MARGINS), layout="constrained")
    tree_axis, tracks_axis, cells_axis, legends_axis = figure.subplots(4, height_ratios=heights)

    block = heatmap.block.iloc[leaves_list(heatmap.sample_linkage), :]
    block = block.iloc[:, leaves_list(heatmap.drug_linkage)]
    row_noun = "samples" if record.data.auc_by_experiment is None else "experiments"

    _draw_tree(tree_axis, heatmap.drug_linkage)
    _draw_tracks(tracks_axis, tracks, list(block.columns), narrow)
    _draw_cells(cells_axis, block, row_noun, narrow)
    legends_axis.set_axis_off()  # It only keeps room free.
    _draw_legends(figure, legends, narrow)
    return figure


def _draw_tree(axis: Axes, linkage: FloatArray) -> None:
    # With a threshold of zero, all branches have one colour.
    dendrogram(linkage, ax=axis, no_labels=True, color_threshold=0, above_threshold_color="#444")
    axis.collections[0].set_linewidth(0.6)
    axis.set_axis_off()


def _draw_tracks(axis: Axes, tracks: list[Track], drug_ids: list[str], narrow: bool) -> None:
    pixels = []
    for track in tracks:
        pixels.append([to_rgb(track.colours[drug_id]) for drug_id in drug_ids])
    axis.imshow(pixels, aspect="auto", interpolation="none")
    axis.set_xticks([])
    axis.set_yticks(range(len(tracks)), [track.title for track in tracks], size=7 if narrow else 8)
    borders = np.arange(len(tracks) - 1) + 0.5
    left, right = axis.get_xlim()
    axis.hlines(borders, left, right, colors="white", linewidth=1.5)


def _draw_cells(axis: Axes, block: pd.DataFrame, row_noun: str, narrow: bool) -> None:
    image = axis.imshow(
        block,
        cmap="RdBu",
        vmin=-_COLOUR_LIMIT,
        vmax=_COLOUR_LIMIT,
        aspect="auto",
        interpolation="none",
    )
    scale_left = -0.2 if narrow else -0.11
    scale_width = 0.04 if narrow else 0.02
    scale = axis.inset_axes((scale_left, 0.1, scale_width, 0.8))
    axis.figure.colorbar(image, scale, location="left", label="Standardised AUC (red: sensitive)")
    n_rows, n_drugs = block.shape
    axis.set(xlabel=f"{n_drugs} drugs", ylabel=f"{n_rows} {row_noun}", xticks=[], yticks=[])


def _count_lines(legend: Legend) -> int:
    return _LEGEND_TITLE_LINES + sum(1 + label.count("\n") for label in legend.colours)


def _legends_height(legends: list[Legend], narrow: bool) -> float:
    lines = [_count_lines(legend) for legend in legends]
    if narrow:
        first, *stacked = lines
        return _LEGEND_LINE_HEIGHT * max(first, sum(stacked))
    return _LEGEND_LINE_HEIGHT * max(lines)


def _draw_legends(figure: Figure, legends: list[Legend], narrow: bool) -> None:
    """Side by side under the heatmap; on a phone, the third goes below the second."""
    lefts = _NARROW_LEGEND_LEFTS if narrow else _LEGEND_LEFTS
    for index, legend in enumerate(legends):
        top = _legends_height(legends, narrow)
        if narrow and index == 2:
            top -= _LEGEND_LINE_HEIGHT * _count_lines(legends[1])
        figure.legend(
            handles=[Patch(color=shade, label=label) for label, shade in legend.colours.items()],
            title=legend.title,
            loc="upper left",
            bbox_to_anchor=(lefts[index], top / figure.get_figheight()),
            alignment="left",
            fontsize=7,
            title_fontsize=8,
            labelspacing=0.4,
            handlelength=1,
            frameon=False,
        )
