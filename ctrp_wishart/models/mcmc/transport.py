"""Accepting or rejecting a whole set of labels, with ν and β carried along.

Labels z′ that differ much from z fit neither the current ν nor the current β. So each parameter
keeps its standardised place: with a centre m and a spread s that depend on the labels alone::

    x′  =  m(z′) + s(z′) / s(z) · (x − m(z))             for each x = log(ν − p + 1)
    β′  =  m(z′) + L(z′)⁻ᵀ L(z)ᵀ (β − m(z))              where L Lᵀ is the gate's metric

The way back from z′ to z undoes this map, so the Metropolis–Hastings ratio only gains its Jacobian
(Green 1995, Biometrika 82). Σ and a mixture's weights are integrated out: draw those next.
"""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.dof_moves import log_excess_density
from ctrp_wishart.models.mcmc.evidence import factor_posterior, log_evidence
from ctrp_wishart.models.mcmc.gate_moves import cluster_moments, gate_density
from ctrp_wishart.models.mcmc.hamiltonian import metric_factor
from ctrp_wishart.models.mcmc.laplace import dof_centre, gate_centre
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.wishart import COUNT


def try_labels(
    target: Target, state: State, trial: State, log_odds_back: float, rng: np.random.Generator
) -> bool:
    """Move ``state`` to ``trial.labels``, or leave it. Returns whether it moved.

    ``log_odds_back`` is log q(z | z′) − log q(z′ | z), for the proposal q that gave those labels.
    The rest of ``trial`` is scratch space.
    """
    log_ratio = log_odds_back + _carry_experts(target, state, trial)
    if target.experts:
        log_ratio += _carry_gate(target, state, trial)
    accepted = math.log(rng.random()) < log_ratio
    if accepted:
        state.labels[:] = trial.labels
        state.sums[:] = trial.sums
        state.dof[:] = trial.dof
        if target.experts:
            state.coefficients[:] = trial.coefficients
    return accepted


@compiled
def _carry_experts(target: Target, state: State, trial: State) -> float:
    """Fill the trial's sums and ν. Returns their part of the log ratio, and a mixture's prior's."""
    trial.sums.fill(0.0)
    for item in range(len(trial.labels)):
        for feature in range(len(target.features)):
            trial.sums[trial.labels[item], feature] += target.features[feature, item]

    factor = np.empty((target.p, target.p))
    log_ratio = 0.0
    for k in range(len(state.dof)):
        old = state.sums[k]
        new = trial.sums[k]
        old_log_det = factor_posterior(target, old, factor)
        new_log_det = factor_posterior(target, new, factor)
        if not target.experts:
            log_ratio += math.lgamma(target.concentration[k] + new[COUNT])
            log_ratio -= math.lgamma(target.concentration[k] + old[COUNT])
        if target.fixed_dof:
            trial.dof[k] = state.dof[k]
            log_ratio += log_evidence(target, new, new_log_det, state.dof[k])
            log_ratio -= log_evidence(target, old, old_log_det, state.dof[k])
            continue

        old_centre, old_spread = dof_centre(target, old, old_log_det)
        new_centre, new_spread = dof_centre(target, new, new_log_det)
        stretch = new_spread / old_spread
        old_x = math.log(state.dof[k] - target.p + 1)
        new_x = new_centre + stretch * (old_x - old_centre)
        trial.dof[k] = target.p - 1 + math.exp(new_x)
        log_ratio += log_excess_density(target, new, new_log_det, new_x) + math.log(stretch)
        log_ratio -= log_excess_density(target, old, old_log_det, old_x)
    return log_ratio


@compiled
def _carry_gate(target: Target, state: State, trial: State) -> float:
    """Fill the trial's β. Returns the gate's part of the log ratio."""
    old_moments = cluster_moments(target, state)
    new_moments = cluster_moments(target, trial)
    old_factor = metric_factor(target, old_moments)
    new_factor = metric_factor(target, new_moments)
    old_centre = gate_centre(target, state, old_moments, old_factor).reshape(-1)
    new_centre = gate_centre(target, trial, new_moments, new_factor).reshape(-1)

    # Both factors are triangular, so the rows can be solved from the last one up.
    old = state.coefficients.reshape(-1)
    new = trial.coefficients.reshape(-1)
    new.fill(0.0)
    log_jacobian = 0.0
    for row in range(len(old_factor) - 1, -1, -1):
        place = old_factor[row, row] * (old[row] - old_centre[row])
        for later in range(row + 1, len(old_factor)):
            place += old_factor[later, row] * (old[later] - old_centre[later])
            place -= new_factor[later, row] * (new[later] - new_centre[later])
        new[row] = new_centre[row] + place / new_factor[row, row]
        log_jacobian += math.log(old_factor[row, row] / new_factor[row, row])

    gradient: FloatArray = np.empty(state.coefficients.shape)
    old_density, _ = gate_density(target, state, old_moments, state.coefficients, gradient)
    new_density, _ = gate_density(target, trial, new_moments, trial.coefficients, gradient)
    return new_density - old_density + log_jacobian
