"""The two samplers, each for either gate.

A sweep starts from the labels, updates the parameters, records them, and draws new labels. A
sampler makes one sweep for each row of ``draws``. ``first`` is the number of sweeps that the chain
has already made, and proposals are tuned until it has made ``n_warmup``.
"""

import numpy as np

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.adaptation import adapted_width
from ctrp_wishart.models.mcmc.dof_moves import random_walk_dof, slice_dof
from ctrp_wishart.models.mcmc.evidence import factor_posterior
from ctrp_wishart.models.mcmc.gate_moves import draw_weights, random_walk_gate
from ctrp_wishart.models.mcmc.hamiltonian import hamiltonian_gate
from ctrp_wishart.models.mcmc.label_moves import (
    draw_labels,
    draw_labels_collapsed,
    draw_labels_in_turn,
    score_items,
)
from ctrp_wishart.models.mcmc.scale_move import draw_precision, set_dof_terms
from ctrp_wishart.models.mcmc.split_merge import split_merge
from ctrp_wishart.models.mcmc.state import Draws, State, Target
from ctrp_wishart.models.numerics import evaluate_gate
from ctrp_wishart.models.wishart import COUNT

# A split-merge proposal costs many sweeps, and is seldom accepted.
_SPLIT_MERGE_PERIOD = 200
# The collapsed draw of the labels is costly too, and matters where few items make small clusters.
# Its period is 1 + n² / this: every sweep for up to 31 items, and every 140th for 374.
_COLLAPSED_PERIOD_DIVISOR = 1000
# From this many items on, moving the gate costs more than the rest of a sweep, so it has a period.
# With many components, the labels mix so slowly that the gate loses nothing by a longer one.
_MANY_ITEMS = 200
_MANY_COMPONENTS = 5
_SHORT_GATE_PERIOD = 2
_LONG_GATE_PERIOD = 3
# A random walk in one dimension loses little anywhere between 0.3 and 0.5.
_DOF_ACCEPTANCE = 0.35


@compiled
def collapsed_sweeps(
    target: Target, state: State, draws: Draws, first: int, n_warmup: int, rng: np.random.Generator
) -> None:
    """The default sampler, which integrates Σ out wherever holding it would slow the chain."""
    n_components = len(state.dof)
    factor = np.empty((target.p, target.p))
    collapsed_period = 1 + len(state.labels) ** 2 // _COLLAPSED_PERIOD_DIVISOR
    gate_period = 1
    if len(state.labels) >= _MANY_ITEMS:
        gate_period = _LONG_GATE_PERIOD if n_components >= _MANY_COMPONENTS else _SHORT_GATE_PERIOD
    gate_normaliser = 0.0  # It depends on β alone, so it holds until the gate moves again.
    for row in range(len(draws.dof)):
        iteration = first + row
        if iteration % collapsed_period == 0:
            draw_labels_collapsed(target, state, rng)
        if iteration % _SPLIT_MERGE_PERIOD == 0 and n_components > 1:
            split_merge(target, state, rng)

        if not target.experts:
            draw_weights(target, state, rng)
        elif iteration % gate_period == 0:
            gate_normaliser = hamiltonian_gate(target, state, iteration, n_warmup, rng)
        elif row == 0:
            gate_normaliser = evaluate_gate(state.coefficients, target.design, state.scores)

        for k in range(n_components):
            log_det = factor_posterior(target, state.sums[k], factor)
            if not target.fixed_dof:
                state.dof[k] = slice_dof(target, state.sums[k], log_det, state.dof[k], rng)
            posterior_dof = target.scale_dof + state.sums[k, COUNT] * state.dof[k]
            log_det_scale = draw_precision(factor, posterior_dof, state.natural[k], rng)
            set_dof_terms(state.natural[k], target.p, state.dof[k], log_det_scale)

        log_likelihood = score_items(target, state) - gate_normaliser
        _record(state, draws, row, log_likelihood)
        draw_labels(target, state, rng)


@compiled
def paper_sweeps(
    target: Target, state: State, draws: Draws, first: int, n_warmup: int, rng: np.random.Generator
) -> None:
    """Mai and Zhao's sampler: Gibbs draws of Σ and the labels, and random walks on ν and β."""
    factor = np.empty((target.p, target.p))
    for row in range(len(draws.dof)):
        iteration = first + row
        gate_normaliser = 0.0
        if target.experts:
            gate_normaliser = random_walk_gate(target, state, iteration, n_warmup, rng)
        else:
            draw_weights(target, state, rng)

        for k in range(len(state.dof)):
            factor_posterior(target, state.sums[k], factor)
            posterior_dof = target.scale_dof + state.sums[k, COUNT] * state.dof[k]
            log_det_scale = draw_precision(factor, posterior_dof, state.natural[k], rng)
            if not target.fixed_dof:
                accepted = random_walk_dof(target, state, k, log_det_scale, rng)
                if len(target.set_dof_widths) == 0:
                    surplus = accepted - _DOF_ACCEPTANCE
                    width = state.dof_widths[k]
                    state.dof_widths[k] = adapted_width(width, surplus, iteration, n_warmup)
            set_dof_terms(state.natural[k], target.p, state.dof[k], log_det_scale)

        log_likelihood = score_items(target, state) - gate_normaliser
        _record(state, draws, row, log_likelihood)
        if target.experts:
            draw_labels(target, state, rng)
        else:
            draw_labels_in_turn(target, state, rng)


@compiled
def _record(state: State, draws: Draws, row: int, log_likelihood: float) -> None:
    draws.log_likelihood[row] = log_likelihood
    for item in range(draws.labels.shape[1]):
        draws.labels[row, item] = state.labels[item]
    for k in range(len(state.dof)):
        draws.dof[row, k] = state.dof[k]
        draws.sizes[row, k] = state.sums[k, COUNT]
        for feature in range(state.natural.shape[1]):
            draws.natural[row, k, feature] = state.natural[k, feature]
        for term in range(state.coefficients.shape[1]):
            draws.coefficients[row, k, term] = state.coefficients[k, term]
