"""R-hat, ESS and PSIS-LOO: the one place that calls arviz-stats."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import ndtri

from ctrp_wishart.common.thresholds import HIGH_PARETO_K
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.mcmc.posterior import log_mean_exp
from ctrp_wishart.models.mcmc.psis import smoothed_log_weights
from ctrp_wishart.models.model_file import savable

# The tail ESS is the lesser of those of the 5% and 95% quantiles.
_TAIL_PROBABILITY = 0.05
# Turns ranks into quantiles that stay clear of 0 and 1.
_BLOM_OFFSET = 3 / 8
# The draws of so many items stay in the processor's cache.
_ITEMS_AT_ONCE = 32


@savable
@dataclass(frozen=True, eq=False, repr=False)
class Loo:
    """How well a Bayesian model predicts each matrix from all the others.

    A fitted model's ``loo()`` returns this. It is estimated from the posterior draws by
    Pareto-smoothed importance sampling (PSIS), without fitting again.

    Attributes
    ----------
    pointwise : ndarray of shape (n,)
        The log predictive density of each matrix, given all the others.
    pareto_k : ndarray of shape (n,)
        The shape of the tail of each matrix's importance weights. Above 0.7, that matrix's
        estimate is unreliable. It is infinite where no tail could be fitted.
    elpd : float
        The sum of ``pointwise``. Among models of the same matrices, higher is better.
    se : float
        The standard error of ``elpd``.
    n_high_pareto_k : int
        The number of matrices whose ``pareto_k`` is above 0.7.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> matrices, _ = cw.simulate_mixture(30, [1.0], [8], [[[1.0]]], random_state=0)
    >>> model = cw.BayesianWishartMixture(1, progress=False, random_state=0).fit(matrices)
    >>> loo = model.loo()
    >>> loo.pointwise.shape
    (30,)
    >>> loo.n_high_pareto_k
    0
    """

    pointwise: FloatArray
    pareto_k: FloatArray

    @property
    def elpd(self) -> float:
        """The expected log predictive density: the sum of ``pointwise``."""
        return float(self.pointwise.sum())

    @property
    def se(self) -> float:
        """The standard error of ``elpd``, from the spread of ``pointwise``."""
        return float(np.sqrt(len(self.pointwise) * self.pointwise.var()))

    @property
    def n_high_pareto_k(self) -> int:
        """The number of matrices whose estimate is unreliable."""
        return int(np.count_nonzero(self.pareto_k > HIGH_PARETO_K))

    def __repr__(self) -> str:
        return (
            f"elpd_loo {self.elpd:.1f} (standard error {self.se:.1f})\n"
            f"Pareto k above {HIGH_PARETO_K}: {self.n_high_pareto_k} of {len(self.pareto_k)}"
        )


def psis_loo(log_likelihood_blocks: Iterable[FloatArray]) -> Loo:
    """Leave-one-out accuracy from (draws, items) log-likelihoods, a block of items at a time."""
    pointwise = []
    pareto_k = []
    for block in log_likelihood_blocks:
        for first in range(0, block.shape[1], _ITEMS_AT_ONCE):
            by_item = block[:, first : first + _ITEMS_AT_ONCE].T.copy()
            by_item.sort(axis=1)
            falling = np.flip(by_item, axis=1)
            log_weights, shapes = smoothed_log_weights(falling)
            pointwise.append(log_mean_exp(log_weights + falling) - log_mean_exp(log_weights))
            pareto_k.append(shapes)
    return Loo(np.concatenate(pointwise), np.concatenate(pareto_k))


class Mixing(NamedTuple):
    """How well the chains explore one quantity. Both are NaN for a constant."""

    r_hat: float
    bulk_ess: float


def mixing(draws: FloatArray) -> Mixing:
    """The diagnostics of (chain, draw) values. One chain's R-hat is that of its halves."""
    if np.ptp(draws) == 0:
        return Mixing(np.nan, np.nan)
    halves = _split(draws)
    scores = _normal_scores(halves)
    bulk_ess = float(array_stats.ess(scores, method="identity"))
    if len(draws) == 1:
        halves = _split(halves)
        scores = _split(scores)
    of_bulk = array_stats.rhat(scores, method="identity")
    distances = np.abs(halves - np.median(halves))
    of_tails = array_stats.rhat(_normal_scores(distances), method="identity")
    return Mixing(float(np.fmax(of_bulk, of_tails)), bulk_ess)


def ess(draws: FloatArray, method: str = "bulk") -> float:
    """The effective sample size of (chain, draw) values; NaN for a constant.

    ``method`` says of what: "bulk", "tail" or "mean".
    """
    if np.ptp(draws) == 0:
        return np.nan
    if method == "bulk":
        return float(array_stats.ess(_normal_scores(_split(draws)), method="identity"))
    probability = _TAIL_PROBABILITY if method == "tail" else None
    return float(array_stats.ess(draws, method=method, prob=probability))


def _split(draws: FloatArray) -> FloatArray:
    """Each chain's first and last half, as chains of their own."""
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _normal_scores(draws: FloatArray) -> FloatArray:
    """Rank normalisation (Vehtari and others, 2021), as in arviz-stats but with a quicker sort."""
    _, places, counts = np.unique(draws, return_inverse=True, return_counts=True)
    # Tied draws share their mean rank, which is a whole number of halves.
    doubled_ranks = 2 * counts.cumsum() - (counts - 1)
    scores: FloatArray = _scores_by_doubled_rank(draws.size)[doubled_ranks][places]
    return scores.reshape(draws.shape)


@lru_cache(maxsize=4)
def _scores_by_doubled_rank(n_draws: int) -> FloatArray:
    ranks = np.arange(2 * n_draws + 1) / 2
    scores: FloatArray = ndtri((ranks - _BLOM_OFFSET) / (n_draws + 1 - 2 * _BLOM_OFFSET))
    return scores
