"""Figures of how the fits behaved, drawn with matplotlib."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ctrp_wishart.common.thresholds import HIGH_PARETO_K, HIGHEST_R_HAT, LOWEST_ESS
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.style import covariate_title, panels, wrapped


def gate_effects(effects: pd.DataFrame, colours: list[str]) -> Figure:
    figure, axes = panels(effects["term"].nunique(), 2, 1.1 + 0.22 * effects["cluster"].nunique())
    for axis, (term, rows) in zip(axes, effects.groupby("term", sort=False), strict=True):
        shades = [colours[cluster - 1] for cluster in rows["cluster"]]
        axis.axvline(0, color="grey", linestyle="dashed", linewidth=0.8)
        axis.hlines(rows["cluster"], rows["low"], rows["high"], shades)
        axis.scatter(rows["mean"], rows["cluster"], c=shades)
        axis.set_yticks(rows["cluster"], [f"Cluster {cluster}" for cluster in rows["cluster"]])
        axis.set(
            title=wrapped(covariate_title(term), 34),
            xlabel="Change in log odds",
            ylim=(len(rows) + 0.6, 0.4),
        )
    return figure


def traces(model: Any, colours: list[str]) -> Figure:
    n_chains, n_draws = model.posterior_["log_likelihood"].shape
    kept = np.arange(0, n_chains * n_draws, max(1, n_chains * n_draws // 600))
    draws = {name: v[np.unravel_index(kept, v.shape[:2])] for name, v in model.posterior_.items()}
    series = {"Log-likelihood": draws["log_likelihood"][:, None], "ν": draws["dof"]}
    series["log|Σ|"] = np.linalg.slogdet(draws["scales"])[1]
    if "weights" in draws:
        series["Weight"] = draws["weights"]
    elif model.n_components > 1:
        first = covariate_title(model.covariate_names_[0])
        series[wrapped(f"β: {first}", 44)] = draws["coef"][:, :-1, 0]
    figure, axes = panels(len(series), 2, 1.9)
    for axis, (title, values) in zip(axes, series.items(), strict=True):
        for component, line in enumerate(values.T):
            shade = "#333" if title == "Log-likelihood" else colours[component]
            axis.plot(kept, line, color=shade, linewidth=0.5)
        for chain in range(1, n_chains):
            axis.axvline(chain * n_draws, color="grey", linewidth=0.6)
        axis.set(title=title, xlabel="Draw, chain after chain")
        axis.locator_params(axis="x", nbins=5)
    return figure


def sampler_health(model: Any, parameters: pd.DataFrame) -> Figure:
    series = [
        ("R-hat", parameters["r_hat"], HIGHEST_R_HAT, "Parameters"),
        ("Effective draws", parameters["ess_bulk"], LOWEST_ESS, "Parameters"),
        ("Pareto k", pd.Series(model.loo().pareto_k), HIGH_PARETO_K, "Drugs"),
    ]
    figure, axes = panels(3, 3, 1.9)
    for axis, (title, values, limit, counted) in zip(axes, series, strict=True):
        axis.hist(values[np.isfinite(values)], 25, color="#0072B2")
        axis.axvline(limit, color="#D55E00", linestyle="dashed")
        axis.set(xlabel=title, ylabel=counted)
        axis.locator_params(axis="x", nbins=4)
    return figure


def em_convergence(models: list[Any]) -> Figure:
    figure, axes = panels(2 * len(models), 2, 1.9)
    for model, climb, starts in zip(models, axes[::2], axes[1::2], strict=True):
        climb.plot(range(1, model.n_iter_ + 1), model.trace_, ".-", color="#333")
        climb.set(
            title=METHOD_NAMES[model.method],
            xlabel="Step of the last climb",
            ylabel="Log-likelihood",
        )
        gaps = np.sort(model.log_likelihood_ - model.start_log_likelihoods_)
        starts.plot(range(1, len(gaps) + 1), gaps, "o", color="#0072B2")
        starts.set(title=f"{model.n_best_starts_} of {len(gaps)} starts reached the best")
        starts.set(
            xlabel="Start", ylabel="Below the best", ylim=(min(gaps[0], 0) - 0.2, gaps[-1] + 1)
        )
        for axis in (climb, starts):
            axis.ticklabel_format(useOffset=False)
            axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
