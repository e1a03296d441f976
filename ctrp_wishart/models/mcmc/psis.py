"""Pareto-smoothed importance sampling (Vehtari et al. 2024), for many items at once.

arviz-stats gives the same weights, as a test holds, but one item at a time and under the GIL,
which took longer than the sampling itself.
"""

import math

import numpy as np
from scipy.special import softmax
from scipy.stats import genpareto


def smoothed_log_weights(log_likelihood: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From (items, draws) log-likelihoods, each row falling: log weights and Pareto k."""
    n_draws = log_likelihood.shape[1]
    n_tail = math.floor(3 * math.sqrt(n_draws) if n_draws > 225 else n_draws / 5)
    log_weights = log_likelihood[:, -1:] - log_likelihood
    cutoff = np.exp(log_weights[:, [-n_tail - 1]])
    with np.errstate(all="ignore"):
        shape, scale = _fit_pareto(np.exp(log_weights[:, -n_tail:]) - cutoff)
        quantiles = genpareto.ppf((np.arange(n_tail) + 0.5) / n_tail, shape, scale=scale)
        tails = np.minimum(np.log(cutoff + quantiles), 0)
    fitted = np.isfinite(tails).all(axis=1)
    log_weights[fitted, -n_tail:] = tails[fitted]
    return log_weights, np.where(fitted, shape[:, 0], np.inf)


def _fit_pareto(tails: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Zhang and Stephens's (2009) estimate from rising rows, with k drawn a little towards 0.5."""
    n = tails.shape[1]
    n_grid = 30 + math.isqrt(n)
    offsets = 1 - np.sqrt(n_grid / (np.arange(n_grid) + 0.5))
    grid = 1 / tails[:, -1:] + offsets / (3 * tails[:, [int(n / 4 + 0.5) - 1]])
    shapes = np.log1p(-grid[:, :, None] * tails[:, None, :]).mean(axis=2)
    odds = softmax(n * (np.log(-grid / shapes) - shapes - 1), axis=1)
    rate = (grid * odds).sum(axis=1, keepdims=True)
    shape = np.log1p(-rate * tails).mean(axis=1, keepdims=True)
    return (n * shape + 5) / (n + 10), -shape / rate
