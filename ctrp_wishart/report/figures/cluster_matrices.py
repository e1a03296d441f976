"""A cluster's typical covariance between doses, and the correlation that it implies."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.evaluation.meaning import typical_matrices
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.figures.layout import panels

_MOST_DOSES_WITH_NUMBERS = 6
_CROWDED_TICKS = 13


def cluster_matrices(record: AnalysisRecord, cluster: int) -> Figure:
    """Two heatmaps for one of the primary method's clusters, counted from 1."""
    component = cluster - 1
    covariance = typical_matrices(record.model)[component]
    spreads = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(spreads, spreads)
    doses = record.data.dose_labels

    figure, (left, right) = panels(2, columns=2, height=2.8)
    _draw_matrix(left, covariance, doses, colour_map="viridis")
    left.set_title(f"Cluster {cluster}: covariance")
    _draw_matrix(right, correlation, doses, colour_map="cividis")
    right.set_title(f"Cluster {cluster}: correlation")
    if len(doses) <= _MOST_DOSES_WITH_NUMBERS:
        _write_lower_triangle(right, correlation)
    return figure


def _draw_matrix(axis: Axes, matrix: FloatArray, doses: list[str], colour_map: str) -> None:
    image = axis.imshow(matrix, cmap=colour_map)
    axis.figure.colorbar(image, ax=axis)
    step = 1 + len(doses) // _CROWDED_TICKS
    ticks = range(0, len(doses), step)
    axis.set_xticks(ticks, doses[::step], rotation=45, ha="right", size=8)
    axis.set_yticks(ticks, doses[::step], size=8)


def _write_lower_triangle(axis: Axes, matrix: FloatArray) -> None:
    middle = matrix.min() + np.ptp(matrix) / 2
    for row in range(len(matrix)):
        for column in range(row):
            value = matrix[row, column]
            ink = "black" if value > middle else "white"
            axis.text(column, row, f"{value:.2f}", ha="center", va="center", size=7, color=ink)
