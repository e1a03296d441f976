"""Updates of one component's ν: a slice sampler without Σ, and a random walk given Σ."""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.evidence import log_evidence
from ctrp_wishart.models.mcmc.scale_move import set_dof_terms
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.wishart import COUNT, LOG_DET, N_EXTRA_FEATURES

# The density of x is taken as zero beyond this, so that stepping out always ends.
_LARGEST_LOG_EXCESS = 25
# The first interval, in standard deviations of x: wide enough that it seldom has to grow.
_SLICE_WIDTH = 6
# Shrinking ends in a few tries. The limit only guards against rounding.
_MOST_SHRINKS = 100


@compiled
def log_dof_prior(target: Target, dof: float) -> float:
    """The log density of ν's Gamma prior, up to a constant."""
    return (target.dof_shape - 1) * math.log(dof) - target.dof_rate * dof


@compiled
def slice_dof(
    target: Target, sums: FloatArray, log_det: float, dof: float, rng: np.random.Generator
) -> float:
    """The next ν of the cluster with these ``sums``; ``log_det`` is its log|Ψ*|.

    The data pin down the mean νΣ, so ν can hardly move while Σ is held. Here Σ is integrated out,
    and the caller must draw it next. The variable is x = log(ν − p + 1), with the density::

        f(x)  ∝  evidence(ν) · prior(ν) · eˣ

    Draw a level uniformly under f(x), and then a point uniformly from where f is above that level,
    by stepping out and shrinking (Neal 2003, "Slice sampling", Annals of Statistics 31).
    """
    x = math.log(dof - target.p + 1)
    level = log_excess_density(target, sums, log_det, x) + math.log(rng.random())

    # Each distinct entry of each matrix adds about ½ to the precision of x, and the prior about 1.
    precision = 1 + sums[COUNT] * len(target.scale) / 2
    width = _SLICE_WIDTH / math.sqrt(precision)
    low = x - width * rng.random()
    high = low + width
    while log_excess_density(target, sums, log_det, low) > level:
        low -= width
    while log_excess_density(target, sums, log_det, high) > level:
        high += width

    for _ in range(_MOST_SHRINKS):
        proposal = low + (high - low) * rng.random()
        if log_excess_density(target, sums, log_det, proposal) > level:
            return target.p - 1 + math.exp(proposal)
        if proposal < x:
            low = proposal
        else:
            high = proposal
    return dof


@compiled
def log_excess_density(target: Target, sums: FloatArray, log_det: float, x: float) -> float:
    """log f(x) of ``slice_dof``: the density of x = log(ν − p + 1), with Σ integrated out."""
    if not -_LARGEST_LOG_EXCESS < x < _LARGEST_LOG_EXCESS:
        return -np.inf
    dof = target.p - 1 + math.exp(x)
    return log_evidence(target, sums, log_det, dof) + log_dof_prior(target, dof) + x


@compiled
def random_walk_dof(
    target: Target, state: State, k: int, log_det_scale: float, rng: np.random.Generator
) -> bool:
    """A Metropolis step on log νₖ, given log|Σₖ|. Returns whether it was accepted."""
    current = state.dof[k]
    proposal = current * math.exp(state.dof_widths[k] * rng.standard_normal())
    if proposal <= target.p - 1:
        return False
    terms = np.empty(N_EXTRA_FEATURES)
    sums = state.sums[k]
    log_ratio = 0.0
    for sign, dof in ((1, proposal), (-1, current)):
        set_dof_terms(terms, target.p, dof, log_det_scale)
        log_likelihood = terms[LOG_DET] * sums[LOG_DET] + terms[COUNT] * sums[COUNT]
        log_jacobian = math.log(dof)
        log_ratio += sign * (log_likelihood + log_dof_prior(target, dof) + log_jacobian)
    accepted = math.log(rng.random()) < log_ratio
    if accepted:
        state.dof[k] = proposal
    return accepted
