"""From draws to aligned labels, membership probabilities and pointwise likelihoods."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.optimize import linear_sum_assignment

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.state import Draws, Target
from ctrp_wishart.models.numerics import add_product, softmax_columns

_ITEMS_PER_BLOCK = 512


def relabel(target: Target, draws: Draws, keep_order: bool) -> Draws:
    """Give each draw the labels under which it best explains a pivot's clusters.

    The pivot is the likeliest draw, then the average of the aligned draws. Components end in
    the order of rising ν, with the empty ones last.
    """
    rows = np.arange(len(draws.dof))[:, None]
    pivot = np.array([draws.log_likelihood.argmax()])
    for _ in range(0 if keep_order else 2):
        membership = average_membership(
            draws.natural[pivot], draws.coefficients[pivot], target.features, target.design
        )
        sums = membership.T @ target.features.T
        fit = sums @ draws.natural.transpose(0, 2, 1)
        fit += sums[:, -1:] * np.log(draws.sizes + 0.01)[:, None, :]
        order = np.array([linear_sum_assignment(table, maximize=True)[1] for table in fit])
        empty = draws.sizes[rows, order].mean(axis=0) < 1
        order = order[:, np.lexsort((draws.dof[rows, order].mean(axis=0), empty))]
        draws = Draws._make([*(array[rows, order] for array in draws[:-1]), draws.log_likelihood])
        pivot = thinned(len(rows), 100)
    return draws


def thinned(n_draws: int, most: int) -> np.ndarray:
    return np.arange(0, n_draws, math.ceil(n_draws / most))


def average_membership(*arguments: np.ndarray) -> np.ndarray:
    return np.concatenate([membership for membership, _ in item_blocks(*arguments)])


def item_blocks(
    natural: np.ndarray, coefficients: np.ndarray, features: np.ndarray, design: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Mean (items, K) membership and (draws, items) log-likelihoods, a block of items at a time."""
    for start in range(0, design.shape[1], _ITEMS_PER_BLOCK):
        block = np.s_[:, start : start + _ITEMS_PER_BLOCK]
        arrays = natural, coefficients, features[block], design[block]
        membership, log_likelihood = _score_draws(*map(np.ascontiguousarray, arrays))
        yield membership.T, log_likelihood


@compiled
def _score_draws(
    natural: np.ndarray, coefficients: np.ndarray, features: np.ndarray, design: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    n_draws, n_components, n = len(natural), natural.shape[1], design.shape[1]
    membership, scores = np.zeros((n_components, n)), np.empty((n_components, n))
    log_likelihood, normalisers = np.empty((n_draws, n)), np.empty((4, n))
    for draw in range(n_draws):
        for part in (0, 2):  # The gate alone, then with the densities.
            scores.fill(0.0)
            add_product(coefficients[draw], design, scores)
            if part:
                add_product(natural[draw], features, scores)
            softmax_columns(scores, normalisers[part], normalisers[part + 1])
        for item in range(n):
            ratio = normalisers[1, item] / normalisers[3, item]
            log_likelihood[draw, item] = (
                normalisers[2, item] - normalisers[0, item] + math.log(ratio)
            )
        for k in range(n_components):
            for item in range(n):
                membership[k, item] += scores[k, item] / n_draws
    return membership, log_likelihood
