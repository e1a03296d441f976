"""The two samplers. Each fills ``draws`` from iteration ``first`` on, for either gate.

A sweep starts from the labels, updates the parameters, records them, and draws new labels.
"""

import math

import numpy as np

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.components import (
    draw_precision,
    factor_posterior,
    log_dof_prior,
    set_dof_terms,
    slice_dof,
)
from ctrp_wishart.models.mcmc.gate_moves import (
    cluster_moments,
    draw_weights,
    gate_density,
    hamiltonian_gate,
)
from ctrp_wishart.models.mcmc.label_moves import (
    draw_labels,
    draw_labels_collapsed,
    move_item,
    score_items,
    split_merge,
)
from ctrp_wishart.models.mcmc.state import Draws, State, Target
from ctrp_wishart.models.numerics import add_product, normalise_columns

_SPLIT_MERGE_PERIOD = 200


@compiled
def collapsed_sweeps(
    target: Target, state: State, draws: Draws, first: int, n_warmup: int, rng: np.random.Generator
) -> None:
    factor = np.empty((target.p, target.p))
    # The collapsed draw costs many sweeps, and matters where few items make small clusters.
    collapsed_period = 1 + len(state.labels) ** 2 // 1000
    for row in range(len(draws.dof)):
        if (first + row) % collapsed_period == 0:
            draw_labels_collapsed(target, state, rng)
        if (first + row) % _SPLIT_MERGE_PERIOD == 0 and len(state.dof) > 1:
            split_merge(target, state, rng)
        normaliser = 0.0
        if target.experts:
            acceptance, normaliser = hamiltonian_gate(target, state, rng)
            width = _adapted(state.widths[0, 0], acceptance - 0.8, first + row, n_warmup)
            state.widths[0, 0] = min(width, 1.2)
        else:
            draw_weights(target, state, rng)
        for k in range(len(state.dof)):
            log_det = factor_posterior(target, state.sums[k], factor)
            if not target.fixed_dof:
                state.dof[k] = slice_dof(target, state.sums[k], log_det, state.dof[k], rng)
            posterior_dof = target.scale_dof + state.sums[k, -1] * state.dof[k]
            log_det_scale = draw_precision(factor, posterior_dof, state.natural[k], rng)
            set_dof_terms(state.natural[k], target.p, state.dof[k], log_det_scale)
        _record(state, draws, row, score_items(target, state) - normaliser)
        draw_labels(target, state, rng)


@compiled
def paper_sweeps(
    target: Target, state: State, draws: Draws, first: int, n_warmup: int, rng: np.random.Generator
) -> None:
    factor = np.empty((target.p, target.p))
    for row in range(len(draws.dof)):
        normaliser = 0.0
        if target.experts:
            normaliser = _random_walk_gate(target, state, first + row, n_warmup, rng)
        else:
            draw_weights(target, state, rng)
        for k in range(len(state.dof)):
            factor_posterior(target, state.sums[k], factor)
            posterior_dof = target.scale_dof + state.sums[k, -1] * state.dof[k]
            log_det_scale = draw_precision(factor, posterior_dof, state.natural[k], rng)
            if not target.fixed_dof:
                miss = _random_walk_dof(target, state, k, log_det_scale, rng) - 0.35
                state.widths[1, k] = _adapted(state.widths[1, k], miss, first + row, n_warmup)
            set_dof_terms(state.natural[k], target.p, state.dof[k], log_det_scale)
        _record(state, draws, row, score_items(target, state) - normaliser)
        if target.experts:
            draw_labels(target, state, rng)
        else:
            _draw_labels_in_turn(target, state, rng)


@compiled
def _adapted(width: float, miss: float, iteration: int, n_warmup: int) -> float:
    return width * math.exp(miss / (iteration + 5) ** 0.6) if iteration < n_warmup else width


@compiled
def _record(state: State, draws: Draws, row: int, log_likelihood: float) -> None:
    draws.log_likelihood[row] = log_likelihood
    for k in range(len(state.dof)):
        draws.dof[row, k], draws.sizes[row, k] = state.dof[k], state.sums[k, -1]
        for feature in range(state.natural.shape[1]):
            draws.natural[row, k, feature] = state.natural[k, feature]
        for term in range(state.coefficients.shape[1]):
            draws.coefficients[row, k, term] = state.coefficients[k, term]


@compiled
def _random_walk_dof(
    target: Target, state: State, k: int, log_det_scale: float, rng: np.random.Generator
) -> bool:
    proposal = state.dof[k] * math.exp(state.widths[1, k] * rng.standard_normal())
    if proposal <= target.p - 1:
        return False
    log_ratio, terms = 0.0, np.empty(2)
    for sign, dof in ((1, proposal), (-1, state.dof[k])):
        set_dof_terms(terms, target.p, dof, log_det_scale)
        likelihood = terms[0] * state.sums[k, -2] + terms[1] * state.sums[k, -1]
        log_ratio += sign * (likelihood + log_dof_prior(target, dof) + math.log(dof))
    accepted = math.log(rng.random()) < log_ratio
    if accepted:
        state.dof[k] = proposal
    return accepted


@compiled
def _random_walk_gate(
    target: Target, state: State, iteration: int, n_warmup: int, rng: np.random.Generator
) -> float:
    moments, gradient = cluster_moments(target, state), np.empty(state.coefficients.shape)
    density, normaliser = gate_density(target, state, moments, state.coefficients, gradient)
    for k in range(len(state.dof) - 1):
        point = state.coefficients.copy()
        for term in range(point.shape[1]):
            point[k, term] += state.widths[0, k] * rng.standard_normal()
        proposed = gate_density(target, state, moments, point, gradient)
        accepted = math.log(rng.random()) < proposed[0] - density
        if accepted:
            density, normaliser = proposed
            for term in range(point.shape[1]):
                state.coefficients[k, term] = point[k, term]
        state.widths[0, k] = _adapted(state.widths[0, k], accepted - 0.3, iteration, n_warmup)
    return normaliser


@compiled
def _draw_labels_in_turn(target: Target, state: State, rng: np.random.Generator) -> None:
    """With the weights integrated out, which is exact only if the counts are kept fresh."""
    state.scores.fill(0.0)
    add_product(state.natural, target.features, state.scores)
    normalise_columns(state.scores)
    cumulative = np.empty(len(state.dof))
    for item in range(len(state.labels)):
        total = 0.0
        for k in range(len(cumulative)):
            others = state.sums[k, -1] - (state.labels[item] == k)
            total += state.scores[k, item] * (target.concentration + others)
            cumulative[k] = total
        threshold, label = total * rng.random(), 0
        while cumulative[label] < threshold:
            label += 1
        if label != state.labels[item]:
            move_item(target, state, item, label)
