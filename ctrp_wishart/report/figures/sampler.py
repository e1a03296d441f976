"""How the sampler of a Bayesian fit behaved."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from ctrp_wishart.common.thresholds import HIGH_PARETO_K, HIGHEST_R_HAT, LOWEST_ESS
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.report.figures.colours import BLUE, DARK_GREY, ORANGE
from ctrp_wishart.report.figures.layout import panels
from ctrp_wishart.report.words import covariate_title, wrapped

# Longer runs are thinned to about this many draws.
_DRAWS_SHOWN = 600


class _Trace(NamedTuple):
    title: str
    lines: FloatArray
    """Draws × lines."""
    colours: list[str]


def traces(model: BayesianEstimator, colours: list[str]) -> Figure:
    """The draws of the main parameters, chain after chain, with one colour a component."""
    n_chains, n_draws = model.posterior_["log_likelihood"].shape
    n_total = n_chains * n_draws
    kept = np.arange(0, n_total, max(1, n_total // _DRAWS_SHOWN))

    shown = _traces_to_show(model, kept, colours)
    figure, axes = panels(len(shown), columns=2, height=1.9)
    for axis, trace in zip(axes, shown, strict=True):
        for index, line in enumerate(trace.lines.T):
            axis.plot(kept, line, color=trace.colours[index], linewidth=0.5)
        for chain in range(1, n_chains):
            axis.axvline(chain * n_draws, color="grey", linewidth=0.6)
        axis.set(title=trace.title, xlabel="Draw, chain after chain")
        axis.locator_params(axis="x", nbins=5)
    return figure


def sampler_health(model: BayesianEstimator, parameters: pd.DataFrame) -> Figure:
    """Three diagnostics against their limits, from the model's rows of the table of parameters."""
    figure, (r_hat, ess, pareto_k) = panels(3, columns=3, height=1.9)
    _draw_histogram(r_hat, parameters["r_hat"], limit=HIGHEST_R_HAT)
    r_hat.set(xlabel="R-hat", ylabel="Parameters")
    _draw_histogram(ess, parameters["ess_bulk"], limit=LOWEST_ESS)
    ess.set(xlabel="Effective draws", ylabel="Parameters")
    _draw_histogram(pareto_k, model.loo().pareto_k, limit=HIGH_PARETO_K)
    pareto_k.set(xlabel="Pareto k", ylabel="Drugs")
    return figure


def coclustering(model: BayesianEstimator) -> Figure:
    """How often each two drugs share a cluster, with the drugs in the order of their clusters."""
    order = np.argsort(model.labels_, kind="stable")
    probabilities = model.coclustering()[np.ix_(order, order)]
    figure, (axis,) = panels(1, columns=2, height=3.2)
    image = axis.imshow(probabilities, cmap="Blues", vmin=0, vmax=1)
    axis.figure.colorbar(image, ax=axis, label="Probability of sharing a cluster")
    axis.set(xticks=[], yticks=[], xlabel="Drugs, by cluster", ylabel="Drugs, by cluster")
    return figure


def _traces_to_show(model: BayesianEstimator, kept: IntArray, colours: list[str]) -> list[_Trace]:
    """``kept`` counts draws through all chains, laid end to end."""
    draws = {}
    for name, by_chain in model.posterior_.items():
        chain, draw = np.unravel_index(kept, by_chain.shape[:2])
        draws[name] = by_chain[chain, draw]

    shown = [
        _Trace("Log-likelihood", draws["log_likelihood"][:, np.newaxis], [DARK_GREY]),
        _Trace("ν", draws["dof"], colours),
        _Trace("log|Σ|", np.linalg.slogdet(draws["scales"]).logabsdet, colours),
    ]
    if not model.uses_covariates:
        shown.append(_Trace("Weight", draws["weights"], colours))
    elif model.n_components > 1:
        # The first covariate stands for all. The last component is the reference, at zero.
        first_effects = draws["coef"][:, :-1, 0]
        title = wrapped(f"β: {covariate_title(model.covariate_names_[0])}", width=44)
        shown.append(_Trace(title, first_effects, colours))
    return shown


def _draw_histogram(axis: Axes, values: ArrayLike, limit: float) -> None:
    numbers = np.asarray(values, dtype=float)
    axis.hist(numbers[np.isfinite(numbers)], bins=25, color=BLUE)
    axis.axvline(limit, color=ORANGE, linestyle="dashed")
    axis.locator_params(axis="x", nbins=4)
