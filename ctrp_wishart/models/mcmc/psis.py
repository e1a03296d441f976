"""Pareto-smoothed importance sampling (Vehtari et al. 2024), for many items at once.

Leaving an item out weights each draw by 1 / its likelihood of that item. The largest weights are
noisy, so they are replaced by the quantiles of a generalised Pareto distribution fitted to them.

arviz-stats gives the same weights, as a test holds, but one item at a time and under the GIL,
which takes longer than the sampling itself.
"""

import math

import numpy as np
from scipy.special import boxcox1p, softmax

from ctrp_wishart.common.types import FloatArray

# Vehtari et al.'s tail of S draws holds the lesser of 3 √S and S / 5.
_TAIL_PER_ROOT_DRAW = 3
_DRAWS_PER_TAIL_DRAW = 5
# Their weak prior, which steadies k in short tails: as if 10 more values had a shape of 0.5.
_PRIOR_SHAPE = 0.5
_PRIOR_VALUES = 10
# The grid of rates: its least size, as in arviz-stats, and its spread in first quartiles.
_FEWEST_GRID_POINTS = 30
_GRID_QUARTILES = 3


def smoothed_log_weights(log_likelihood: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From (items, draws) log-likelihoods, each row falling: log weights and Pareto k.

    An item whose tail cannot be fitted keeps its raw weights, and its k is infinite.
    """
    n_draws = log_likelihood.shape[1]
    n_tail = int(min(_TAIL_PER_ROOT_DRAW * math.sqrt(n_draws), n_draws / _DRAWS_PER_TAIL_DRAW))
    tail_start = n_draws - n_tail
    lowest = log_likelihood.min(axis=1, keepdims=True)
    log_weights = lowest - log_likelihood  # Rising, to a largest weight of 1.
    cutoff = np.exp(log_weights[:, [tail_start - 1]])
    levels = (np.arange(n_tail) + 0.5) / n_tail
    with np.errstate(all="ignore"):
        shape, scale = _fit_pareto(np.exp(log_weights[:, tail_start:]) - cutoff)
        # The generalised Pareto's quantile is scale · ((1 − level)^−k − 1) / k.
        quantiles = scale * boxcox1p(levels / (1 - levels), shape)
        tails = np.minimum(np.log(cutoff + quantiles), 0)  # None above the largest raw weight.
    fitted = np.isfinite(tails).all(axis=1)
    log_weights[fitted, tail_start:] = tails[fitted]
    return log_weights, np.where(fitted, shape.ravel(), np.inf)


def _fit_pareto(tails: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Zhang and Stephens's (2009) estimates from rising rows: a column of k, and one of scales.

    Given the rate −k / scale, the likeliest k has a closed form. The rate is the average of a grid,
    weighted by the likelihood at that k. Our k has Vehtari's sign, the opposite of theirs.
    """
    n = tails.shape[1]
    largest = tails[:, [n - 1]]
    first_quartile = tails[:, [int(n / 4 + 0.5) - 1]]
    n_grid = _FEWEST_GRID_POINTS + math.isqrt(n)
    offsets = 1 - np.sqrt(n_grid / (np.arange(n_grid) + 0.5))
    rates = 1 / largest + offsets / (_GRID_QUARTILES * first_quartile)

    # The grid only sets weights, so it does without log1p, which is far slower.
    shapes = np.log(1 - rates[:, :, None] * tails[:, None, :]).mean(axis=2)
    log_likelihoods = n * (np.log(-rates / shapes) - shapes - 1)
    rate = (rates * softmax(log_likelihoods, axis=1)).sum(axis=1, keepdims=True)

    shape = np.log1p(-rate * tails).mean(axis=1, keepdims=True)
    scale = -shape / rate
    steadied_shape = (n * shape + _PRIOR_VALUES * _PRIOR_SHAPE) / (n + _PRIOR_VALUES)
    return steadied_shape, scale
