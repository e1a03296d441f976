"""Drugs flowing from their annotated mechanism to their cluster."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.figures.colours import MID_GREY, cluster_colours, merge_rare_classes
from ctrp_wishart.report.figures.layout import panels
from ctrp_wishart.report.words import wrapped

# Ribbons run from x = 0 to x = 1, and y counts drugs downwards.
_BAR_WIDTH = 0.04
_LABEL_OFFSET = 0.06
_RIBBON_POINTS = 30
# As a share of all drugs. Wide gaps on the left leave every class room for its label.
_CLASS_GAP = 0.14


def alluvial(record: AnalysisRecord) -> Figure:
    """One panel for each method. Drugs without an annotated mechanism take no part."""
    drugs = record.data.drugs
    classes = merge_rare_classes(drugs["moa"]).dropna()
    line_breaks = max(wrapped(name).count("\n") for name in classes.unique())
    height_per_class = 0.22 + 0.08 * line_breaks
    height = 1.2 + height_per_class * classes.nunique()

    figure, axes = panels(len(record.shown), columns=2, height=height)
    for axis, (method, k) in zip(axes, record.shown.items(), strict=True):
        components = pd.Series(record.models[method, k].labels_, index=drugs.index)
        counts = pd.crosstab(classes, components[classes.index])
        _draw_flows(axis, counts, cluster_colours(record, method))
        axis.set_title(METHOD_NAMES[method])
    return figure


def _draw_flows(axis: Axes, counts: pd.DataFrame, colours: list[str]) -> None:
    """Draw a table of drugs counted by class (rows) and component (columns)."""
    flows = counts.to_numpy()
    components = [int(component) for component in counts.columns]
    class_sizes = flows.sum(axis=1)
    cluster_sizes = flows.sum(axis=0)
    n_drugs = flows.sum()

    class_gap = _CLASS_GAP * n_drugs
    class_tops = np.cumsum(class_sizes + class_gap) - class_sizes - class_gap
    # The clusters spread over the same height as the classes.
    full_height = class_tops[-1] + class_sizes[-1]
    cluster_gap = (full_height - n_drugs) / len(components)
    cluster_tops = np.cumsum(cluster_sizes + cluster_gap) - cluster_sizes - cluster_gap / 2

    for name, top, size in zip(counts.index, class_tops, class_sizes, strict=True):
        axis.bar(-_BAR_WIDTH / 2, size, width=_BAR_WIDTH, bottom=top, color=MID_GREY)
        axis.text(-_LABEL_OFFSET, top + size / 2, wrapped(name), ha="right", va="center", size=7)
    for component, top, size in zip(components, cluster_tops, cluster_sizes, strict=True):
        axis.bar(1 + _BAR_WIDTH / 2, size, width=_BAR_WIDTH, bottom=top, color=colours[component])
        axis.text(1 + _LABEL_OFFSET, top + size / 2, str(component + 1), va="center", size=8)

    # At both ends, each ribbon lies just below the one before.
    starts = class_tops.copy()
    ends = cluster_tops.copy()
    for row, column in np.argwhere(flows):
        size = flows[row, column]
        _draw_ribbon(axis, starts[row], ends[column], size, colours[components[column]])
        starts[row] += size
        ends[column] += size
    axis.invert_yaxis()
    axis.set_axis_off()


def _draw_ribbon(axis: Axes, start: float, end: float, size: float, colour: str) -> None:
    x = np.linspace(0, 1, _RIBBON_POINTS)
    smooth_step = x * x * (3 - 2 * x)  # From 0 to 1, and level at both ends.
    top = start + (end - start) * smooth_step
    axis.fill_between(x, top, top + size, color=colour, alpha=0.6, linewidth=0)
