"""The climb to a mode of the posterior, and an estimate of that mode's mass.

Take the labels as independent, with probabilities r. Then the log of the mode's mass is at least::

    ∑ₖ [ log ∫ evidence(cluster k's r-weighted sums | ν) prior(ν) dν + log Γ(αₖ + ∑ᵢ rₖᵢ) ]
    + the entropy of r

up to a constant that all modes share. Variational Bayes raises this bound by turns, as EM does
(Bishop 2006, "Pattern Recognition and Machine Learning", section 10.2). The integral over ν is
Laplace's. Unlike the likelihood, the bound knows the prior and has no spurious peaks on single
matrices. It ignores covariates, and only guides the sampler, whose moves are exact.
"""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.dof_moves import log_excess_density
from ctrp_wishart.models.mcmc.evidence import factor_posterior, log_evidence
from ctrp_wishart.models.mcmc.laplace import step_to_dof_peak
from ctrp_wishart.models.mcmc.scale_move import set_dof_terms
from ctrp_wishart.models.mcmc.state import Target
from ctrp_wishart.models.numerics import (
    add_product,
    cholesky_solve,
    digamma_and_trigamma,
    normalise_columns,
    weighted_sums,
)
from ctrp_wishart.models.wishart import COUNT

_MOST_STEPS = 150
_TOLERANCE = 0.01
# A climb is given up when this many more steps like its last would still fall short.
_STEPS_OF_HOPE = 12


@compiled
def climb(
    target: Target, membership: FloatArray, dof: FloatArray, natural: FloatArray, to_beat: float
) -> float:
    """Raise the bound from a (K, n) ``membership`` and from ``dof``, both in place; return it.

    ``natural`` receives the expected natural parameters, with the log weights added in. The climb
    ends early once ``to_beat`` is out of reach.
    """
    sums = np.empty(natural.shape)
    factor = np.empty((target.p, target.p))
    weighted_sums(membership, target.features, sums)
    for k in range(len(dof)):
        _update_component(target, sums[k], k, dof, natural[k], factor)

    bound = -np.inf
    for _ in range(_MOST_STEPS):
        previous = bound
        membership.fill(0.0)
        add_product(natural, target.features, membership)
        # The entropy is the log normaliser less the expected score.
        bound = normalise_columns(membership)
        weighted_sums(membership, target.features, sums)
        for k in range(len(dof)):
            for feature in range(len(target.features)):
                bound -= natural[k, feature] * sums[k, feature]
            bound += _update_component(target, sums[k], k, dof, natural[k], factor)
        gain = bound - previous
        if gain < _TOLERANCE or bound + _STEPS_OF_HOPE * gain < to_beat:
            break
    return bound


@compiled
def _update_component(
    target: Target,
    sums: FloatArray,
    k: int,
    dof: FloatArray,
    natural: FloatArray,
    factor: FloatArray,
) -> float:
    """Set component k's ν and natural parameters from its sums. Returns its part of the bound."""
    p = target.p
    log_det = factor_posterior(target, sums, factor)
    if target.fixed_dof:
        part = log_evidence(target, sums, log_det, dof[k])
    else:
        x, spread = step_to_dof_peak(target, sums, log_det, math.log(dof[k] - p + 1))
        dof[k] = p - 1 + math.exp(x)
        part = log_excess_density(target, sums, log_det, x) + math.log(spread)

    # The mean of Σ⁻¹ is ν* Ψ*⁻¹, and that of log|Σ| is log|Ψ*| − ∑ⱼ (log 2 + ψ((ν* − j) / 2)).
    posterior_dof = target.scale_dof + sums[COUNT] * dof[k]
    log_det_scale = log_det
    precision_row = np.empty(p)
    position = 0
    for row in range(p):
        log_det_scale -= math.log(2) + digamma_and_trigamma((posterior_dof - row) / 2)[0]
        precision_row.fill(0.0)
        precision_row[row] = posterior_dof
        cholesky_solve(factor, precision_row)
        precision_row[row] /= 2  # Entries off the diagonal count twice in the trace.
        for column in range(row + 1):
            natural[position] = -precision_row[column]
            position += 1
    set_dof_terms(natural, p, dof[k], log_det_scale)

    padded_size = target.concentration[k] + sums[COUNT]
    natural[COUNT] += digamma_and_trigamma(padded_size)[0]
    return part + math.lgamma(padded_size)
