"""An estimator's ``posterior_`` as a pandas table or an xarray tree."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.mcmc.diagnostics import ess, mixing
from ctrp_wishart.models.parameters import named_parameters

_INTERVAL = (0.025, 0.975)
_AXES_AFTER_COMPONENT = {"scales": ["row", "column"], "coef": ["covariate"]}


def summary_table(posterior: Mapping[str, FloatArray], covariate_names: list[str]) -> pd.DataFrame:
    """Each scalar's mean, sd, 95% interval, R-hat and effective sample sizes."""
    rows = []
    for name, draws in named_parameters(posterior, covariate_names):
        low, high = np.quantile(draws, _INTERVAL)
        r_hat, bulk_ess = mixing(draws)
        statistics = {
            "mean": draws.mean(),
            "sd": draws.std(),
            "low": low,
            "high": high,
            "r_hat": r_hat,
            "ess_bulk": bulk_ess,
            "ess_tail": ess(draws, "tail"),
        }
        rows.append(name | statistics)
    return pd.DataFrame(rows)


def as_datatree(
    posterior: Mapping[str, FloatArray], pointwise: FloatArray, covariate_names: list[str]
) -> xr.DataTree:
    """The groups that ArviZ reads. ``pointwise`` is the (chains · draws, n) log-likelihood."""
    n_chains, n_draws = posterior["log_likelihood"].shape
    coords = {"chain": np.arange(n_chains), "draw": np.arange(n_draws)}

    variables = {}
    for name, draws in posterior.items():
        if name == "labels":
            variables[name] = (["chain", "draw", "item"], draws)
        elif name != "log_likelihood":
            axes = ["chain", "draw", "component", *_AXES_AFTER_COMPONENT.get(name, [])]
            variables[name] = (axes, draws)
    parameters = xr.Dataset(variables, coords)
    if "coef" in posterior:
        parameters = parameters.assign_coords(covariate=covariate_names)

    by_chain = pointwise.reshape(n_chains, n_draws, -1)
    likelihood = xr.Dataset({"matrices": (["chain", "draw", "item"], by_chain)}, coords)
    return xr.DataTree.from_dict({"posterior": parameters, "log_likelihood": likelihood})
