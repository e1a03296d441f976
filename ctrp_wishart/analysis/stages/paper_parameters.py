"""The paper's table of parameters, beside those of our components that are most like its own."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ctrp_wishart.analysis.stages.paper_published import PARAMETERS, Estimate
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import WishartMoE

_STATUS = "experimental"
_INTERVAL = [0.025, 0.975]
_MATCHED_ON = ("dof", "first_scale", "weight")
_ESTIMATE_COLUMNS = ["paper", "paper_low", "paper_high", "ours", "ours_low", "ours_high"]
_COLUMNS = ["method", "k", "parameter", "paper_component", "cluster", "against_cluster"]


def parameter_table(models: Mapping[str, WishartEstimator]) -> pd.DataFrame:
    """As ``Results.paper_parameters``, from each method's fit at the paper's K."""
    rows = []
    for method, model in models.items():
        for row in _rows(PARAMETERS[method], parameter_draws(model)):
            rows.append((method, len(model.dof_), *row))
    table = pd.DataFrame(rows, columns=_COLUMNS + _ESTIMATE_COLUMNS)
    numbers = dict.fromkeys(_ESTIMATE_COLUMNS, "float64")
    return table.astype(numbers | {"against_cluster": "Int64"})


def parameter_draws(model: WishartEstimator) -> dict[str, FloatArray]:
    """The parameters that the paper reports, each as (draws, K), one chain after another.

    EM's estimate counts as a single draw.
    """
    if isinstance(model, BayesianEstimator):
        fitted = model.posterior_
    else:
        fitted = {"dof": model.dof_, "scales": model.scales_, "weights": model.weights_}
        if isinstance(model, WishartMoE):
            fitted["coef"] = model.coef_
    draws = {
        "dof": fitted["dof"],
        "first_scale": fitted["scales"][..., 0, 0],
        "log_det_scale": np.linalg.slogdet(fitted["scales"]).logabsdet,
    }
    if not model.uses_covariates:
        draws["weight"] = fitted["weights"]
    if _STATUS in model.covariate_names_:
        draws["status_effect"] = fitted["coef"][..., model.covariate_names_.index(_STATUS)]
    return {name: values.reshape(-1, len(model.dof_)) for name, values in draws.items()}


def match_components(
    printed: Mapping[str, list[Estimate]], draws: Mapping[str, FloatArray]
) -> list[int]:
    """For each printed component another of ours, with the least sum of squared log ratios."""
    costs = []
    for name in _MATCHED_ON:
        if name in printed:
            theirs = np.log([_centre(estimate) for estimate in printed[name]])
            ours = np.log(draws[name].mean(axis=0))
            costs.append(np.subtract.outer(theirs, ours) ** 2)
    _, matches = linear_sum_assignment(np.sum(costs, axis=0))
    return [int(match) for match in matches]


def _centre(estimate: Estimate) -> float:
    """The paper rounds its means more coarsely than its intervals, as in 0.3 (0.24, 0.28)."""
    if estimate.low is None or estimate.high is None:
        return estimate.value
    return (estimate.low + estimate.high) / 2


def _rows(
    printed: Mapping[str, list[Estimate]], draws: Mapping[str, FloatArray]
) -> list[tuple[str | float | None, ...]]:
    matches = match_components(printed, draws)
    rows: list[tuple[str | float | None, ...]] = []
    for name in _MATCHED_ON:
        for number, estimate in enumerate(printed.get(name, [])):
            match = matches[number]
            ours = _summarised(draws[name][:, match])
            rows.append((name, str(number + 1), match + 1, None, *estimate, *ours))
    if "status_effect" not in draws:
        return rows

    effects = draws["status_effect"]
    theirs = printed["status_effect"]
    reference = _nearest_reference(theirs, effects, matches)
    for number, match in enumerate(matches):
        ours = _summarised(effects[:, match] - effects[:, reference])
        estimates = (*theirs[number], *ours)
        rows.append(("status_effect", str(number + 1), match + 1, reference + 1, *estimates))

    # The difference between two effects is the same whichever component is the reference.
    first, second = matches
    difference = Estimate(round(theirs[0].value - theirs[1].value, 2))
    ours = _summarised(effects[:, first] - effects[:, second])
    rows.append(("status_effect", "1 − 2", first + 1, second + 1, *difference, *ours))
    return rows


def _nearest_reference(printed: list[Estimate], effects: FloatArray, matches: list[int]) -> int:
    """The paper does not describe its reference component: take the one that agrees best."""

    def distance(reference: int) -> float:
        ours = [_summarised(effects[:, match] - effects[:, reference]) for match in matches]
        differences = np.array(ours, dtype=float) - np.array(printed, dtype=float)
        return float(np.nansum(differences**2))

    others = [component for component in range(effects.shape[1]) if component not in matches]
    return min(others, key=distance)


def _summarised(draws: FloatArray) -> Estimate:
    if len(draws) == 1:
        return Estimate(float(draws[0]))
    low, high = np.quantile(draws, _INTERVAL)
    return Estimate(float(draws.mean()), low, high)
