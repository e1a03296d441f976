"""Starting memberships, (K, n): the user's own, or random ones that spread over the data."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.validation import as_numbers, check_dof, check_matrices, check_weights
from ctrp_wishart.models.wishart import ENTRIES, LOG_DET, log_densities, natural_parameters

Init: TypeAlias = ArrayLike | Mapping[str, ArrayLike]
"""A start as users give it: labels, probabilities or parameters."""

# Even if all items are alike, some item can be drawn as the next centre.
_LEAST_ODDS = 1e-9


def given_start(init: Init, features: FloatArray, n_components: int, p: int) -> FloatArray:
    """From n labels, (n, K) probabilities, or a mapping of dof, scales and optionally weights."""
    n = features.shape[1]
    if isinstance(init, Mapping):
        return _start_from_parameters(init, features, n_components, p)
    values = as_numbers(init, "init")
    if values.shape == (n,) and np.isin(values, np.arange(n_components)).all():
        return one_hot(values.astype(np.int64), n_components)
    if values.shape == (n, n_components) and (values >= 0).all() and np.allclose(values.sum(1), 1):
        return np.ascontiguousarray(values.T)
    raise InputError(
        f"init does not fit the data. Give {n} labels from 0 to {n_components - 1}, a "
        f"({n}, {n_components}) table of probabilities, or a dict of dof, scales and weights."
    )


def one_hot(labels: IntArray, n_components: int) -> FloatArray:
    """The (K, n) membership in which each item belongs wholly to its label."""
    is_member: BoolArray = labels == np.arange(n_components)[:, None]
    return is_member.astype(float)


class Divergences:
    """Stein's divergence of every item from a chosen one, which no change of units alters.

    From the centre C it is tr(C⁻¹S) − log(|S| / |C|) − p (James and Stein, 1961).
    """

    def __init__(self, matrices: FloatArray, features: FloatArray) -> None:
        n, self._p, _ = matrices.shape
        self._features = features
        # With an item as the scale, these coefficients turn S's entries into −tr(C⁻¹S)/2.
        self._natural = natural_parameters(np.full(n, float(self._p)), matrices)[:, ENTRIES]

    def from_item(self, item: int) -> FloatArray:
        """The (n,) divergences with this item as the centre."""
        traces = -2 * self._natural[item] @ self._features[ENTRIES]
        log_ratios = self._features[LOG_DET] - self._features[LOG_DET, item]
        divergences: FloatArray = traces - log_ratios - self._p
        return np.maximum(divergences, 0)


def random_start(
    divergences: Divergences, n: int, n_components: int, rng: np.random.Generator
) -> FloatArray:
    """Each item joins the nearest of K items, drawn to lie apart as in k-means++."""
    centres = [int(rng.integers(n))]
    distances = [divergences.from_item(centres[0])]
    to_nearest = distances[0]
    for _ in range(1, n_components):
        # The logarithm keeps outliers, which would collapse a component, from always winning.
        odds = np.log1p(to_nearest) + _LEAST_ODDS
        odds[centres] = 0
        centres.append(draw_index(odds, rng))
        distances.append(divergences.from_item(centres[-1]))
        to_nearest = np.minimum(to_nearest, distances[-1])
    labels = np.argmin(distances, axis=0)
    labels[centres] = np.arange(n_components)
    return one_hot(labels, n_components)


def draw_index(odds: FloatArray, rng: np.random.Generator) -> int:
    """A position, drawn by these odds. ``rng.choice`` spends far longer on checking them."""
    running_totals = odds.cumsum()
    return int(running_totals.searchsorted(rng.random() * running_totals[-1], side="right"))


def _start_from_parameters(
    init: Mapping[str, ArrayLike], features: FloatArray, n_components: int, p: int
) -> FloatArray:
    if not {"dof", "scales"} <= set(init) <= {"dof", "scales", "weights"}:
        raise InputError(f"init has the keys {list(init)}. Give dof, scales and perhaps weights.")
    scales = check_matrices(init["scales"], "init['scales']")
    if scales.shape != (n_components, p, p):
        raise InputError(
            f"init['scales'] has shape {scales.shape}. Give {n_components} matrices of {p} × {p}."
        )
    densities = log_densities(features, check_dof(init["dof"], n_components, p), scales)
    weights = init.get("weights", np.full(n_components, 1 / n_components))
    with np.errstate(divide="ignore"):
        joint = densities + np.log(check_weights(weights, n_components))
    return np.ascontiguousarray(softmax(joint, axis=1).T)
