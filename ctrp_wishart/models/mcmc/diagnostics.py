"""R-hat, ESS and PSIS-LOO: the one place that calls arviz-stats."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from arviz_stats.base import array_stats
from scipy.special import logsumexp

from ctrp_wishart.common.thresholds import HIGH_PARETO_K
from ctrp_wishart.models.mcmc.psis import smoothed_log_weights
from ctrp_wishart.models.saving import savable


@savable
@dataclass(frozen=True, eq=False, repr=False)
class Loo:
    """Leave-one-out predictive accuracy, with each item's share and reliability."""

    pointwise: np.ndarray
    pareto_k: np.ndarray

    @property
    def elpd(self) -> float:
        return float(self.pointwise.sum())

    @property
    def se(self) -> float:
        return float(np.sqrt(len(self.pointwise) * self.pointwise.var()))

    @property
    def n_high_pareto_k(self) -> int:
        return int(np.count_nonzero(self.pareto_k > HIGH_PARETO_K))

    def __repr__(self) -> str:
        return (
            f"elpd_loo {self.elpd:.1f} (standard error {self.se:.1f})\n"
            f"Pareto k above {HIGH_PARETO_K}: {self.n_high_pareto_k} of {len(self.pareto_k)}"
        )


def psis_loo(log_likelihood_blocks: Iterable[np.ndarray]) -> Loo:
    """From blocks of (draws, items) log-likelihoods."""
    pointwise, pareto_k = [], []
    for block in log_likelihood_blocks:
        by_item = np.sort(np.ascontiguousarray(block.T))[:, ::-1]
        log_weights, shapes = smoothed_log_weights(by_item)
        pointwise.append(logsumexp(log_weights + by_item, axis=1) - logsumexp(log_weights, axis=1))
        pareto_k.append(shapes)
    return Loo(np.concatenate(pointwise), np.concatenate(pareto_k))


def r_hat(draws: np.ndarray) -> float:
    """Of (chain, draw) values; NaN for a constant. One chain is judged by its parts."""
    if np.ptp(draws) == 0:
        return np.nan
    if len(draws) == 1:
        draws = draws[0, : draws.size // 2 * 2].reshape(2, -1)
    return float(array_stats.rhat(draws))


def ess(draws: np.ndarray, method: str = "bulk") -> float:
    if np.ptp(draws) == 0:
        return np.nan
    return float(array_stats.ess(draws, method=method, prob=0.05 if method == "tail" else None))
