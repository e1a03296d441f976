"""The course of one fit, thinned for drawing."""

import numpy as np

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.study.accuracy import true_order
from ctrp_wishart.study.design import Row

LOG_LIKELIHOOD = "log-likelihood"
QUANTITIES = [LOG_LIKELIHOOD, "π", "β", "ν", "log|Σ|"]
WHOLE_MODEL = "all"
_MOST_POINTS = 150


def trace_rows(model: EMEstimator | BayesianEstimator, labels: IntArray) -> list[Row]:
    """A row for each quantity and component, numbered as in the true ``labels`` but from 1."""
    if isinstance(model, EMEstimator):
        return [_row(LOG_LIKELIHOOD, WHOLE_MODEL, model.trace_)]

    chain = {name: draws[0] for name, draws in model.posterior_.items()}
    order = true_order(model, labels)
    by_component = {
        "ν": chain["dof"][:, order],
        "log|Σ|": np.linalg.slogdet(chain["scales"]).logabsdet[:, order],
    }
    if not model.uses_covariates:
        by_component["π"] = chain["weights"][:, order]
    else:
        # The first covariate's slope, or else the intercept, against the last true component.
        terms = chain["coef"][..., 0] if model.covariate_names_ else chain["intercept"]
        matched = terms[:, order]
        by_component["β"] = matched[:, :-1] - matched[:, -1:]

    rows = [_row(LOG_LIKELIHOOD, WHOLE_MODEL, chain["log_likelihood"])]
    for quantity, draws in by_component.items():
        for component, values in enumerate(draws.T, start=1):
            rows.append(_row(quantity, str(component), values))
    return rows


def _row(quantity: str, component: str, values: FloatArray) -> Row:
    kept = np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).round().astype(int)
    return {
        "quantity": quantity,
        "component": component,
        "step": (kept + 1).tolist(),
        "trace": values[kept].tolist(),
    }
