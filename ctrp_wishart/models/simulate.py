"""Data with known parameters, from a Wishart mixture or a mixture of experts."""

from typing import Any

import numpy as np

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.gates import check_covariates, log_gate
from ctrp_wishart.models.validation import (
    as_numbers,
    check_dof,
    check_matrices,
    check_weights,
    seed_sequence,
)
from ctrp_wishart.models.wishart import draw_wishart


def simulate_mixture(
    n: int, weights: Any, dof: Any, scales: Any, *, random_state: Any = None
) -> tuple[np.ndarray, np.ndarray]:
    """Draw n matrices and their labels, given (K,) weights, (K,) dof and (K, p, p) scales."""
    dof, scales = _check_components(dof, scales)
    probabilities = np.tile(check_weights(weights, len(scales)), (check_count(n, "n"), 1))
    rng = np.random.default_rng(seed_sequence(random_state))
    return draw_from_components(probabilities, dof, scales, rng)


def simulate_moe(
    covariates: Any,
    coef: Any,
    dof: Any,
    scales: Any,
    *,
    intercept: Any = None,
    random_state: Any = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Draw a matrix and its label for each row of (n, q) covariates.

    ``coef`` is (K, q) and ``intercept`` (K,), zero by default; the rest as in ``simulate_mixture``.
    """
    dof, scales = _check_components(dof, scales)
    values, names = check_covariates(covariates, None)
    coef = as_numbers(coef, "coef")
    intercept = np.zeros(len(scales)) if intercept is None else as_numbers(intercept, "intercept")
    for name, given, shape in [
        ("coef", coef, (len(scales), len(names))),
        ("intercept", intercept, (len(scales),)),
    ]:
        if given.shape != shape or not np.isfinite(given).all():
            raise InputError(f"{name} has shape {given.shape}. Give finite numbers of {shape}.")
    rng = np.random.default_rng(seed_sequence(random_state))
    return draw_from_components(np.exp(log_gate(intercept, coef, values)), dof, scales, rng)


def draw_from_components(
    probabilities: np.ndarray, dof: np.ndarray, scales: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    labels = rng.multinomial(1, probabilities).argmax(axis=1)
    return draw_wishart(dof[labels], scales[labels], rng), labels


def _check_components(dof: Any, scales: Any) -> tuple[np.ndarray, np.ndarray]:
    scales = check_matrices(scales, "scales")
    return check_dof(dof, len(scales), scales.shape[1]), scales
