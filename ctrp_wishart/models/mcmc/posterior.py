"""From draws to aligned labels, membership probabilities and pointwise likelihoods."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.state import Draws, Target, component_kinds
from ctrp_wishart.models.numerics import add_product, normalise_columns, softmax_columns
from ctrp_wishart.models.wishart import COUNT

# Bounds the memory that a (draws, items) table of log-likelihoods takes.
_ITEMS_PER_BLOCK = 512
# Enough draws for a steady average membership.
_PIVOT_DRAWS = 100
# Gives an empty cluster's size a logarithm.
_PSEUDO_ITEMS = 0.01


def relabel(target: Target, draws: Draws) -> Draws:
    """Give each draw the labels under which it best explains a pivot's clusters.

    The posterior is the same under any renaming of like components, so draws must be aligned
    before they are averaged. Let rᵢⱼ be item i's membership of the pivot's cluster j. Each draw
    takes the permutation σ that maximises::

        ∑ⱼ ∑ᵢ rᵢⱼ · (log Wishart(Sᵢ | the draw's component σ(j)) + log of that component's size)

    The pivot is the likeliest draw, and then the average of some aligned draws. Components with
    different α or different fixed ν never trade places. Like ones end in the order of rising ν,
    with the empty ones last.
    """
    kinds = component_kinds(target, draws.dof[0])
    likeliest = draws.at(np.array([draws.log_likelihood.argmax()]))
    sample = draws.at(thinned(len(draws.dof), _PIVOT_DRAWS))
    pivot = _reordered(sample, _best_orders(target, sample, likeliest, kinds))
    order = _best_orders(target, draws, pivot, kinds)

    is_empty = np.take_along_axis(draws.sizes, order, axis=1).mean(axis=0) < 1
    mean_dof = np.take_along_axis(draws.dof, order, axis=1).mean(axis=0)
    places = np.argsort(kinds, kind="stable")
    order[:, places] = order[:, np.lexsort((mean_dof, is_empty, kinds))]
    return _reordered(draws, order)


def _best_orders(target: Target, draws: Draws, pivot: Draws, kinds: IntArray) -> IntArray:
    """(draws, K): each draw's σ, against the average of the draws in ``pivot``."""
    membership = average_membership(
        pivot.natural, pivot.coefficients, target.features, target.design
    )
    pivot_sums = membership.T @ target.features.T
    n_draws, n_components, n_features = draws.natural.shape
    # The axes are the draw, the draw's component and the pivot's cluster.
    fit = (draws.natural.reshape(-1, n_features) @ pivot_sums.T).reshape(n_draws, n_components, -1)
    fit += np.log(draws.sizes + _PSEUDO_ITEMS)[:, :, None] * pivot_sums[:, COUNT]
    fit[:, kinds[:, None] != kinds] = -np.inf

    # Mostly each cluster has a favourite of its own, and then nothing can do better.
    order: IntArray = fit.argmax(axis=1)
    is_contested = (np.sort(order, axis=1) != np.arange(n_components)).any(axis=1)
    for draw in np.flatnonzero(is_contested):
        _, order[draw] = linear_sum_assignment(fit[draw].T, maximize=True)
    return order


def _reordered(draws: Draws, order: IntArray) -> Draws:
    rows = np.arange(len(order))[:, None]
    new_names = order.argsort(axis=1).astype(draws.labels.dtype)
    return Draws(
        dof=draws.dof[rows, order],
        natural=draws.natural[rows, order],
        coefficients=draws.coefficients[rows, order],
        sizes=draws.sizes[rows, order],
        log_likelihood=draws.log_likelihood,
        labels=new_names[rows, draws.labels],
    )


def thinned(n_draws: int, most: int) -> IntArray:
    """Evenly spaced rows among ``n_draws``, no more than ``most`` of them."""
    return np.arange(0, n_draws, math.ceil(n_draws / most))


def log_mean_exp(logs: FloatArray) -> FloatArray:
    """The log of each row's mean of exp, for finite values. scipy's takes five times as long."""
    highest = logs.max(axis=1, keepdims=True)
    log_means: FloatArray = highest.ravel() + np.log(np.exp(logs - highest).mean(axis=1))
    return log_means


def average_membership(
    natural: FloatArray, coefficients: FloatArray, features: FloatArray, design: FloatArray
) -> FloatArray:
    """The (items, K) membership probabilities, averaged over draws. See ``item_blocks``."""
    blocks = item_blocks(natural, coefficients, features, design)
    return np.concatenate([membership for membership, _ in blocks])


def item_blocks(
    natural: FloatArray, coefficients: FloatArray, features: FloatArray, design: FloatArray
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Mean (items, K) membership and (draws, items) log-likelihoods, a block of items at a time.

    ``natural`` and ``coefficients`` are as in ``Draws``; ``features`` and ``design`` as in
    ``Target``.
    """
    for start in range(0, design.shape[1], _ITEMS_PER_BLOCK):
        items = slice(start, start + _ITEMS_PER_BLOCK)
        # Any other layout in memory would be compiled afresh.
        membership, log_likelihood = _score_draws(
            np.ascontiguousarray(natural),
            np.ascontiguousarray(coefficients),
            np.ascontiguousarray(features[:, items]),
            np.ascontiguousarray(design[:, items]),
        )
        yield membership.T, log_likelihood


@compiled
def _score_draws(
    natural: FloatArray, coefficients: FloatArray, features: FloatArray, design: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """An item's likelihood is the normaliser of gate × density over that of the gate alone."""
    n_draws, n_components, _ = natural.shape
    n_items = design.shape[1]
    membership = np.zeros((n_components, n_items))
    log_likelihood = np.empty((n_draws, n_items))
    scores = np.empty((n_components, n_items))
    # ``softmax_columns`` gives each normaliser in two parts, as exp(highest) / reciprocal.
    gate_highest = np.empty(n_items)
    gate_reciprocal = np.empty(n_items)
    joint_highest = np.empty(n_items)
    joint_reciprocal = np.empty(n_items)
    for draw in range(n_draws):
        if len(design) == 1:  # Without covariates, all items have the same gate.
            gate_highest.fill(normalise_columns(coefficients[draw].copy()))
            gate_reciprocal.fill(1.0)
        else:
            scores.fill(0.0)
            add_product(coefficients[draw], design, scores)
            softmax_columns(scores, gate_highest, gate_reciprocal)

        scores.fill(0.0)
        add_product(coefficients[draw], design, scores)
        add_product(natural[draw], features, scores)
        softmax_columns(scores, joint_highest, joint_reciprocal)

        for item in range(n_items):
            ratio = gate_reciprocal[item] / joint_reciprocal[item]
            log_likelihood[draw, item] = joint_highest[item] - gate_highest[item] + math.log(ratio)
        for k in range(n_components):
            for item in range(n_items):
                membership[k, item] += scores[k, item] / n_draws
    return membership, log_likelihood
