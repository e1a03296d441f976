"""Whether the chains of a Bayesian fit agree."""

from typing import NamedTuple

import numpy as np
from scipy.special import multigammaln

from ctrp_wishart.common.thresholds import HIGHEST_R_HAT, LOWEST_ESS
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.mcmc.diagnostics import mixing
from ctrp_wishart.models.mcmc.state import INTERCEPT, Draws, Target
from ctrp_wishart.models.wishart import COUNT


class Verdict(NamedTuple):
    """The worst diagnostics of a fit, and how many components were left out of them as empty."""

    max_r_hat: float
    min_ess: float
    n_empty: int

    @property
    def passes(self) -> bool:
        """Whether both diagnostics clear their bars."""
        return self.max_r_hat < HIGHEST_R_HAT and self.min_ess >= LOWEST_ESS


def judge_chains(target: Target, draws: Draws, n_chains: int, n_independent: int) -> Verdict:
    """Judge the occupied components: an empty one only wanders over its prior.

    ``draws`` are relabelled, and hold one chain after another. The chains after the first
    ``n_independent`` began as copies. They can show disagreement, but never make up for it.
    """
    typical_sizes = np.median(draws.sizes, axis=0)
    least_size = min(1, typical_sizes.max())  # The largest component always counts.
    occupied = np.flatnonzero(typical_sizes >= least_size)

    watched = [values.reshape(n_chains, -1) for values in _watched(target, draws, occupied)]
    independent = [mixing(values[:n_independent]) for values in watched]
    r_hats = [each.r_hat for each in independent]
    if n_independent < n_chains:
        r_hats += [mixing(values).r_hat for values in watched]
    return Verdict(
        max_r_hat=float(np.nanmax(r_hats)),
        min_ess=float(np.nanmin([each.bulk_ess for each in independent])),
        n_empty=len(typical_sizes) - len(occupied),
    )


def _watched(target: Target, draws: Draws, occupied: IntArray) -> list[FloatArray]:
    """The log-likelihood, and each component's ν, log|Σ|, and weight or gate coefficients."""
    dof = draws.dof[:, occupied]
    # This undoes ``set_dof_terms``.
    constants = draws.natural[:, occupied, COUNT] + multigammaln(dof / 2, target.p)
    log_det_scales = -2 * constants / dof - target.p * np.log(2)
    watched = [draws.log_likelihood, *dof.T, *log_det_scales.T]

    coefficients = draws.coefficients[:, occupied]
    if target.experts:
        # The model's reference component may be empty, so the largest takes its place.
        reference = draws.sizes[:, occupied].mean(axis=0).argmax()
        contrasts = np.delete(coefficients - coefficients[:, [reference]], reference, axis=1)
        watched += list(contrasts.reshape(len(dof), -1).T)
    else:
        watched += list(coefficients[:, :, INTERCEPT].T)
    return watched
