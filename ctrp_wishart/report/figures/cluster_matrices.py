"""A cluster's dose shape: its variance, covariance and correlation, on scales that all share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.evaluation.meaning import typical_matrices
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.report.figures.colours import colour
from ctrp_wishart.report.figures.layout import panels

_MOST_DOSES_WITH_NUMBERS = 6
_CROWDED_TICKS = 10
_PALE_GREY = "#c8ced4"
_HEADROOM = 1.08


def cluster_matrices(model: WishartEstimator, doses: list[str], cluster: int) -> Figure:
    """Three panels for one of a model's clusters, counted from 1. ``doses`` are labels.

    The scales include zero and span every cluster that has drugs, so what is flat looks flat.
    """
    component = cluster - 1
    occupied = np.unique(model.labels_)
    covariances = typical_matrices(model)
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    spreads = np.sqrt(variances)
    correlations = covariances / (spreads[:, :, np.newaxis] * spreads[:, np.newaxis, :])

    figure, (left, middle, right) = panels(3, columns=3, height=2.2)
    left.plot(variances[occupied].T, ".-", color=_PALE_GREY, linewidth=1)
    left.plot(variances[component], "o-", color=colour(component), linewidth=2, markersize=4)
    left.set_ylim(0, _HEADROOM * variances[occupied].max())
    left.set_title(f"Cluster {cluster}: variance")

    _draw_matrix(middle, covariances[component], "viridis", _scale(covariances[occupied]))
    middle.set_title(f"Cluster {cluster}: covariance")

    correlation_scale = _scale(correlations[occupied])
    _draw_matrix(right, correlations[component], "cividis", correlation_scale)
    right.set_title(f"Cluster {cluster}: correlation")
    if len(doses) <= _MOST_DOSES_WITH_NUMBERS:
        _write_lower_triangle(right, correlations[component], correlation_scale)

    step = 1 + len(doses) // _CROWDED_TICKS
    ticks = range(0, len(doses), step)
    for axis in (left, middle, right):
        axis.set_xticks(ticks, doses[::step], rotation=35, ha="right", size=7)
    for axis in (middle, right):
        axis.set_yticks(ticks, doses[::step], size=7)
    return figure


def _scale(matrices: FloatArray) -> Normalize:
    return Normalize(min(0, matrices.min()), matrices.max())


def _draw_matrix(axis: Axes, matrix: FloatArray, colour_map: str, scale: Normalize) -> None:
    image = axis.imshow(matrix, cmap=colour_map, norm=scale, aspect="auto")
    axis.figure.colorbar(image, ax=axis).ax.tick_params(labelsize=7)


def _write_lower_triangle(axis: Axes, matrix: FloatArray, scale: Normalize) -> None:
    for row in range(len(matrix)):
        for column in range(row):
            value = matrix[row, column]
            ink = "black" if scale(value) > 0.5 else "white"
            axis.text(column, row, f"{value:.2f}", ha="center", va="center", size=6.5, color=ink)
