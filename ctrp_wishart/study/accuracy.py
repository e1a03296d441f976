"""How close one fit comes to the truth."""

import numpy as np
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.models.mcmc.diagnostics import ess
from ctrp_wishart.models.starts import one_hot
from ctrp_wishart.study.design import COEF, DOF, SCALES, TRUE_K, WEIGHTS, Setting

_INTERVAL = (0.025, 0.975)
# The true gate's coefficients are contrasts with the last component.
_REFERENCE = TRUE_K - 1
# The paper gives effective sample sizes for the first two components.
_N_WATCHED_COMPONENTS = 2


def accuracy(
    model: EMEstimator | BayesianEstimator, labels: IntArray, setting: Setting
) -> dict[str, float]:
    """The measures of a fit with the true K, by their columns in the study's table.

    ``labels`` are the true ones.
    """
    order = true_order(model, labels)
    measures = _errors(model, labels, order, setting)
    if isinstance(model, BayesianEstimator):
        measures |= _coverage(model, order, setting)
        measures |= _effective_sizes(model, order, setting)
    else:
        measures["failed"] = float(not model.converged_ or model.collapsed_.any())
    return measures


def true_order(model: EMEstimator | BayesianEstimator, labels: IntArray) -> IntArray:
    """For each true component, the fitted one that shares the most items with it."""
    overlap = one_hot(labels, TRUE_K) @ model.membership_
    _, order = linear_sum_assignment(overlap, maximize=True)
    return np.asarray(order, dtype=np.int64)


def _errors(
    model: EMEstimator | BayesianEstimator, labels: IntArray, order: IntArray, setting: Setting
) -> dict[str, float]:
    """Absolute errors of ν and π, and squared errors of Σ and β, each a mean over components."""
    errors = {
        "error_dof": np.abs(model.dof_[order] - DOF[setting.p]).mean(),
        "error_scale": ((model.scales_[order] - SCALES[setting.p]) ** 2).sum() / TRUE_K,
        "label_ari": adjusted_rand_score(labels, model.labels_),
    }
    if setting.generator == "mixture":
        errors["error_weight"] = np.abs(model.weights_[order] - WEIGHTS).mean()
    elif model.uses_covariates:
        coef = model.coef_[order]
        errors["error_coef"] = ((coef - coef[_REFERENCE] - COEF) ** 2).sum() / TRUE_K
    return errors


def _coverage(model: BayesianEstimator, order: IntArray, setting: Setting) -> dict[str, float]:
    """The share of the true values that lie in their 95% intervals."""
    coverage = {}
    for name, truth in (("dof", DOF[setting.p]), ("scales", SCALES[setting.p])):
        low, high = np.quantile(_matched_draws(model, name, order), _INTERVAL, axis=(0, 1))
        coverage[f"coverage_{name}"] = ((low <= truth) & (truth <= high)).mean()
    return coverage


def _effective_sizes(
    model: BayesianEstimator, order: IntArray, setting: Setting
) -> dict[str, float]:
    """Of ν, of Σ's first entry, and of π or the first covariate's slope."""
    watched = {
        "dof": _matched_draws(model, "dof", order),
        "scale": _matched_draws(model, "scales", order)[..., 0, 0],
    }
    if not model.uses_covariates:
        watched["weight"] = _matched_draws(model, "weights", order)
    elif setting.generator == "moe":
        slopes = _matched_draws(model, "coef", order)[..., 0]
        watched["coef"] = slopes - slopes[..., [_REFERENCE]]
    return {
        f"ess_{name}_{k + 1}": ess(draws[..., k])
        for name, draws in watched.items()
        for k in range(_N_WATCHED_COMPONENTS)
    }


def _matched_draws(model: BayesianEstimator, name: str, order: IntArray) -> FloatArray:
    """A parameter's (chain, draw, component, ...) draws, with the components in the true order."""
    return model.posterior_[name][:, :, order]
