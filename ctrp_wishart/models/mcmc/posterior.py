"""From draws to aligned labels, membership probabilities and pointwise likelihoods."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.state import Draws, Target
from ctrp_wishart.models.numerics import add_product, softmax_columns
from ctrp_wishart.models.wishart import COUNT

# Bounds the memory that a (draws, items) table of log-likelihoods takes.
_ITEMS_PER_BLOCK = 512
# Enough draws for a steady average membership.
_PIVOT_DRAWS = 100
# Gives an empty cluster's size a logarithm.
_PSEUDO_ITEMS = 0.01


def relabel(target: Target, draws: Draws, keep_order: bool) -> Draws:
    """Give each draw the labels under which it best explains a pivot's clusters.

    The posterior is the same under any renaming of the components, so draws must be aligned
    before they are averaged. Let rᵢⱼ be item i's membership of the pivot's cluster j. Each draw
    takes the permutation σ that maximises::

        ∑ⱼ ∑ᵢ rᵢⱼ · (log Wishart(Sᵢ | the draw's component σ(j)) + log of that component's size)

    The pivot is the likeliest draw, and then the average of the aligned draws. Components end in
    the order of rising ν, with the empty ones last. ``keep_order`` leaves the draws alone, for
    components that their fixed ν already tells apart. Components with different α never trade
    places.
    """
    if keep_order:
        return draws
    likeliest = np.array([draws.log_likelihood.argmax()])
    roughly_aligned = _aligned(target, draws, likeliest)
    return _aligned(target, roughly_aligned, thinned(len(draws.dof), _PIVOT_DRAWS))


def _aligned(target: Target, draws: Draws, pivot: IntArray) -> Draws:
    """One pass of ``relabel``, against the average of the draws in the rows ``pivot``."""
    membership = average_membership(
        draws.natural[pivot], draws.coefficients[pivot], target.features, target.design
    )
    pivot_sums = membership.T @ target.features.T
    pivot_sizes = pivot_sums[:, COUNT]
    log_sizes = np.log(draws.sizes + _PSEUDO_ITEMS)
    # The axes are the draw, the pivot's cluster and the draw's component.
    fit = pivot_sums @ draws.natural.transpose(0, 2, 1)
    fit += pivot_sizes[:, None] * log_sizes[:, None, :]
    fit[:, target.concentration[:, None] != target.concentration] = -np.inf
    assignments = (linear_sum_assignment(table, maximize=True) for table in fit)
    order = np.array([components for _, components in assignments])

    rows = np.arange(len(order))[:, None]
    is_empty = draws.sizes[rows, order].mean(axis=0) < 1
    mean_dof = draws.dof[rows, order].mean(axis=0)
    places = np.argsort(target.concentration, kind="stable")
    order[:, places] = order[:, np.lexsort((mean_dof, is_empty, target.concentration))]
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
