"""How the EM fits behaved."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.figures.colours import BLUE, DARK_GREY
from ctrp_wishart.report.figures.layout import panels


def em_convergence(models: Sequence[EMEstimator]) -> Figure:
    """One row a model: its log-likelihood step by step, and where each of its starts ended."""
    figure, axes = panels(2 * len(models), columns=2, height=1.9)
    for row, model in enumerate(models):
        _draw_climb(axes[2 * row], model)
        _draw_starts(axes[2 * row + 1], model)
    for axis in axes:
        axis.ticklabel_format(useOffset=False)
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _draw_climb(axis: Axes, model: EMEstimator) -> None:
    axis.plot(range(1, model.n_iter_ + 1), model.trace_, ".-", color=DARK_GREY)
    axis.set_title(METHOD_NAMES[model.method])
    axis.set(xlabel="Step of the last climb", ylabel="Log-likelihood")


def _draw_starts(axis: Axes, model: EMEstimator) -> None:
    gaps = np.sort(model.log_likelihood_ - model.start_log_likelihoods_)
    axis.plot(range(1, len(gaps) + 1), gaps, "o", color=BLUE)
    axis.set_title(f"{model.n_best_starts_} of {len(gaps)} starts reached the best")
    axis.set(xlabel="Start", ylabel="Below the best")
    axis.set_ylim(min(gaps.min(), 0) - 0.2, gaps.max() + 1)
