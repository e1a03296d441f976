"""The AUC heatmap, under its tree of drugs and tracks of their annotations and clusters."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.cluster.hierarchy import dendrogram, leaves_list

from ctrp_wishart.records.analysis import AnalysisRecord, AucHeatmap
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.cluster_colours import cluster_colours
from ctrp_wishart.report.style import (
    CLASS_COLOURS,
    NARROW_WIDTH,
    WIDTH,
    colour,
    commonest,
    wrapped,
)

_LEGEND_LINE_HEIGHT = 0.15


def auc_heatmap(results: AnalysisRecord, heatmap: AucHeatmap, narrow: bool = False) -> Figure:
    tracks, keys = _tracks(results)
    lines = [3 + sum(1 + label.count("\n") for label in key) for key in keys.values()]
    legend_height = _LEGEND_LINE_HEIGHT * (max(lines[0], sum(lines[1:])) if narrow else max(lines))
    heights = 0.8, 0.2 * len(tracks), 3.2 if narrow else 4.2, legend_height
    figure = Figure((NARROW_WIDTH if narrow else WIDTH, sum(heights) + 0.6), layout="constrained")
    tree, bands, cells, legends = figure.subplots(4, height_ratios=heights)

    drawn = dendrogram(
        heatmap.drug_linkage, ax=tree, no_labels=True, link_color_func=lambda _: "#444"
    )
    tree.collections[0].set_linewidth(0.6)
    block = heatmap.block.iloc[leaves_list(heatmap.sample_linkage), drawn["leaves"]]
    pixels = [[to_rgb(shade) for shade in track[block.columns]] for track in tracks.values()]
    bands.imshow(pixels, aspect="auto", interpolation="none")
    bands.set_yticks(range(len(tracks)), list(tracks), size=7 if narrow else 8)
    bands.hlines(np.arange(len(tracks) - 1) + 0.5, *bands.get_xlim(), "white", linewidth=1.5)
    image = cells.imshow(block, "RdBu", vmin=-3, vmax=3, aspect="auto", interpolation="none")
    scale = cells.inset_axes((-0.2 if narrow else -0.11, 0.1, 0.04 if narrow else 0.02, 0.8))
    figure.colorbar(image, scale, location="left", label="Standardised AUC (red: sensitive)")
    rows = "samples" if results.data.auc_by_experiment is None else "experiments"
    cells.set(xlabel=f"{block.shape[1]} drugs", ylabel=f"{len(block)} {rows}", yticks=[])
    for axis in (bands, cells):
        axis.set_xticks([])
    for axis in (tree, legends):
        axis.set_axis_off()
    _draw_legends(figure, keys, lines, legend_height, narrow)
    return figure


def _tracks(results: AnalysisRecord) -> tuple[dict[str, pd.Series], dict[str, dict[str, Any]]]:
    """Each track's colour by drug, and each legend's colour by label."""
    drugs, tracks, keys = results.data.drugs, {}, {}
    for column, title in (("moa", "Mechanism"), ("status", "Status")):
        if column in drugs and drugs[column].notna().any():
            codes, levels = pd.factorize(commonest(drugs[column]), sort=True)
            shades = CLASS_COLOURS if column == "moa" else _ramp(len(levels))
            tracks[title] = pd.Series([shades[c] if c >= 0 else "w" for c in codes], drugs.index)
            keys[title] = dict(zip((wrapped(x, 36) for x in levels), shades, strict=False))
    for method, k in results.shown.items():
        shades = cluster_colours(results, method)
        by_drug = [shades[label] for label in results.models[method, k].labels_]
        tracks[METHOD_NAMES[method]] = pd.Series(by_drug, drugs.index)
    leading = range(results.shown[results.primary])
    keys[f"Cluster of\n{METHOD_NAMES[results.primary]}"] = {str(k + 1): colour(k) for k in leading}
    return tracks, keys


def _ramp(n: int) -> list[Any]:
    """Greys, unless there are too many to tell apart."""
    return list(
        map(tuple, mpl.colormaps["Greys" if n <= 4 else "magma"](np.linspace(0.9, 0.25, n)))
    )


def _draw_legends(
    figure: Figure, keys: dict[str, dict[str, Any]], lines: list[int], height: float, narrow: bool
) -> None:
    """Side by side under the heatmap; on a phone, the third goes below the second."""
    for index, (title, key) in enumerate(keys.items()):
        left = (0.02, 0.62, 0.62)[index] if narrow else (0.16, 0.55, 0.8)[index]
        top = height - _LEGEND_LINE_HEIGHT * lines[1] if narrow and index == 2 else height
        figure.legend(
            handles=[Patch(color=shade, label=label) for label, shade in key.items()],
            title=title,
            loc="upper left",
            bbox_to_anchor=(left, top / figure.get_figheight()),
            alignment="left",
            fontsize=7,
            title_fontsize=8,
            labelspacing=0.4,
            handlelength=1,
            frameon=False,
        )
