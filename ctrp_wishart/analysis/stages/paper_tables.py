"""Our side of the paper's table of K, its purities, its Σ heatmaps and its traces."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.stages import paper_published as published
from ctrp_wishart.analysis.stages.paper_fits import PaperFits
from ctrp_wishart.analysis.stages.paper_parameters import parameter_draws
from ctrp_wishart.evaluation.agreement import agreement_table
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator, BayesianWishartMixture
from ctrp_wishart.models.mcmc.posterior import thinned

_SELECTION_COLUMNS = [
    "method",
    "k",
    "criterion",
    "paper",
    "paper_corrected",
    "ours",
    "n_occupied",
    "converged",
]
_PURITY_COLUMNS = ["method", "k", "n", "paper", "metric", "ours", "chance", "p_value"]
# How many times each criterion holds the log-likelihood.
_LIKELIHOOD_FACTORS = {"elpd_loo": 1, "icl": -2}
_TRACE_LENGTH = 150
_TRACE_DECIMALS = 3


def likelihood_excess(k: int) -> float:
    """What the unnormalised weights of the paper's Bayesian mixture add to its log-likelihood."""
    return published.N_DRUGS * math.log(published.N_DRUGS + k - 1)


def selection_table(models: PaperFits) -> pd.DataFrame:
    """As ``Results.paper_selection``."""
    rows = []
    for (method, k), model in models.items():
        ours = {"bic": model.bic_, "icl": model.icl_}
        if isinstance(model, BayesianEstimator):
            ours["elpd_loo"] = model.loo().elpd
        state = (len(np.unique(model.labels_)), bool(model.converged_))
        for criterion, printed in published.criteria(method)[k].items():
            corrected = math.nan
            if isinstance(model, BayesianWishartMixture):
                corrected = printed - _LIKELIHOOD_FACTORS[criterion] * likelihood_excess(k)
            rows.append((method, k, criterion, printed, corrected, ours[criterion], *state))
    return pd.DataFrame(rows, columns=_SELECTION_COLUMNS)


def purity_table(
    drugs: pd.DataFrame, scored_drugs: pd.Index, models: Mapping[str, WishartEstimator], seed: int
) -> pd.DataFrame:
    """As ``Results.paper_purity``, from each method's fit at the paper's K."""
    clusterings = {
        (method, len(model.dof_)): pd.Series(model.labels_, drugs.index)
        for method, model in models.items()
    }
    scores = agreement_table(drugs["moa"], clusterings, {"complete-auc": scored_drugs}, seed)
    scores = scores[scores["metric"].isin(["purity", "inverse_purity"])]
    scores = scores.assign(paper=scores["method"].map(published.PURITY), ours=scores["value"])
    return scores[_PURITY_COLUMNS].reset_index(drop=True)


def scale_table(model: WishartEstimator, doses: list[str]) -> pd.DataFrame:
    """As ``Results.paper_scales``: one row for each entry of each component's Σ."""
    rows = []
    for component, scale in enumerate(model.scales_):
        size = int((model.labels_ == component).sum())
        for (row, column), value in np.ndenumerate(scale):
            rows.append((component + 1, size, doses[row], doses[column], value))
    return pd.DataFrame(rows, columns=["cluster", "size", "dose", "other_dose", "scale"])


def trace_table(models: PaperFits) -> pd.DataFrame | None:
    """As ``Results.paper_traces``, or None if no model is Bayesian."""
    tables = []
    for (method, k), model in models.items():
        if not isinstance(model, BayesianEstimator):
            continue
        # The first chain's draws come first.
        kept = thinned(model.n_draws, _TRACE_LENGTH)
        draws = parameter_draws(model)
        del draws["first_scale"]
        for component in range(k):
            table = pd.DataFrame({"method": method, "k": k, "cluster": component + 1, "draw": kept})
            table["log_likelihood"] = model.posterior_["log_likelihood"][0, kept]
            for name, values in draws.items():
                table[name] = values[kept, component]
            tables.append(table)
    if not tables:
        return None
    return pd.concat(tables, ignore_index=True).round(_TRACE_DECIMALS)
