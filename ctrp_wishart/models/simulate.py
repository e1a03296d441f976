"""Data with known parameters, from a Wishart mixture or a mixture of experts."""

import numpy as np
from numpy.typing import ArrayLike

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.types import FloatArray, IntArray, Seed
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
    n: int, weights: ArrayLike, dof: ArrayLike, scales: ArrayLike, *, random_state: Seed = None
) -> tuple[FloatArray, IntArray]:
    """Draw matrices from a mixture of Wishart distributions.

    Parameters
    ----------
    n : int
        How many matrices to draw.
    weights : array-like of shape (K,)
        The components' shares, which sum to 1.
    dof : float or array-like of shape (K,)
        The degrees of freedom ν, each above p − 1.
    scales : array-like of shape (K, p, p)
        The scale matrices Σ. A component's mean is νΣ.
    random_state : int, Generator or RandomState, optional
        The seed. By default every call draws its own.

    Returns
    -------
    matrices : ndarray of shape (n, p, p)
        The draws.
    labels : ndarray of shape (n,)
        The component that each came from, from 0.

    Raises
    ------
    InputError
        If a parameter is out of range, or the shapes disagree.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> scales = [[[1, 0], [0, 1]], [[10, 3], [3, 10]]]
    >>> matrices, truth = cw.simulate_mixture(100, [0.5, 0.5], [8, 30], scales, random_state=0)
    >>> matrices.shape, truth.shape
    ((100, 2, 2), (100,))
    """
    dof, scales = _check_components(dof, scales)
    probabilities = np.tile(check_weights(weights, len(scales)), (check_count(n, "n"), 1))
    rng = np.random.default_rng(seed_sequence(random_state))
    return draw_from_components(probabilities, dof, scales, rng)


def simulate_moe(
    covariates: ArrayLike,
    coef: ArrayLike,
    dof: ArrayLike,
    scales: ArrayLike,
    *,
    intercept: ArrayLike | None = None,
    random_state: Seed = None,
) -> tuple[FloatArray, IntArray]:
    """Draw a matrix for each row of covariates, from a mixture of Wishart experts.

    An item with covariates x picks its component by the softmax of ``intercept + coef @ x``.

    Parameters
    ----------
    covariates : DataFrame or array-like of shape (n, q)
        Each item's covariates, without a column of ones.
    coef : array-like of shape (K, q)
        Each component's slopes in the gate.
    dof : float or array-like of shape (K,)
        The degrees of freedom ν, each above p − 1.
    scales : array-like of shape (K, p, p)
        The scale matrices Σ. A component's mean is νΣ.
    intercept : array-like of shape (K,), optional
        Each component's intercept in the gate; zero by default.
    random_state : int, Generator or RandomState, optional
        The seed. By default every call draws its own.

    Returns
    -------
    matrices : ndarray of shape (n, p, p)
        The draws.
    labels : ndarray of shape (n,)
        The component that each came from, from 0.

    Raises
    ------
    InputError
        If a parameter is out of range, or the shapes disagree.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> x = np.linspace(-2, 2, 100)
    >>> scales = [[[1, 0], [0, 1]], [[10, 3], [3, 10]]]
    >>> matrices, truth = cw.simulate_moe(x, [[2], [0]], [8, 30], scales, random_state=0)
    >>> bool(x[truth == 0].mean() > x[truth == 1].mean())
    True
    """
    dof, scales = _check_components(dof, scales)
    values, names = check_covariates(covariates, None)
    n_components = len(scales)
    if intercept is None:
        intercept = np.zeros(n_components)
    coef = _check_finite(coef, "coef", (n_components, len(names)))
    intercept = _check_finite(intercept, "intercept", (n_components,))
    probabilities = np.exp(log_gate(intercept, coef, values))
    rng = np.random.default_rng(seed_sequence(random_state))
    return draw_from_components(probabilities, dof, scales, rng)


def draw_from_components(
    probabilities: FloatArray, dof: FloatArray, scales: FloatArray, rng: np.random.Generator
) -> tuple[FloatArray, IntArray]:
    """For each row of (n, K) probabilities, draw a label and then a Wishart matrix."""
    labels = rng.multinomial(1, probabilities).argmax(axis=1)
    return draw_wishart(dof[labels], scales[labels], rng), labels


def _check_components(dof: ArrayLike, scales: ArrayLike) -> tuple[FloatArray, FloatArray]:
    scales = check_matrices(scales, "scales")
    return check_dof(dof, len(scales), scales.shape[1]), scales


def _check_finite(given: ArrayLike, name: str, shape: tuple[int, ...]) -> FloatArray:
    values = as_numbers(given, name)
    if values.shape != shape or not np.isfinite(values).all():
        raise InputError(f"{name} has shape {values.shape}. Give finite numbers of {shape}.")
    return values
