"""Hamiltonian Monte Carlo on all the gate's coefficients at once, given the labels.

Draw a momentum r ~ N(0, G), and follow a path of nearly constant energy::

    H(β, r)  =  −log p(β | labels)  +  rᵀ G⁻¹ r / 2

Each leapfrog step of size ε is::

    r += ε/2 · ∇ log p(β),    β += ε · G⁻¹ r,    r += ε/2 · ∇ log p(β)

The steps are reversible and keep volume, so the path's end is accepted with probability
min(1, exp(H at the start − H at the end)). See Neal 2011, "MCMC using Hamiltonian dynamics".
The metric G estimates the density's curvature, so one ε suits every direction.
"""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.adaptation import adapted_width
from ctrp_wishart.models.mcmc.gate_moves import cluster_moments, gate_density
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.numerics import cholesky_packed, cholesky_solve

# The place of the tuned step in ``State.gate_widths``.
_STEP = 0
# Above the 0.65 that is best in theory, since the curvature changes with the labels.
_TARGET_ACCEPTANCE = 0.8
# Under its own metric a normal density makes leapfrog diverge from a step of 2.
_LARGEST_STEP = 1.2
# Each path takes 0.6 to 1.4 times the tuned step, so that paths do not keep closing on themselves.
_LEAST_JITTER = 0.6
_JITTER_RANGE = 0.8
# A little over π/2, the quarter orbit after which a normal draw has forgotten its start.
_PATH_LENGTH = 1.7
# A path takes up to this many steps more, at random.
_EXTRA_STEPS = 2
# Bounds the cost of a sweep where the step is small.
_MOST_STEPS = 11
# Keeps the metric from vanishing where a cluster is empty or a covariate separates it.
_PSEUDO_ITEMS = 0.3


@compiled
def hamiltonian_gate(
    target: Target, state: State, iteration: int, n_warmup: int, rng: np.random.Generator
) -> float:
    """Move β, and tune the step during warm-up. Returns the gate's log normaliser at the end."""
    n_free = len(target.gate_precision)
    moments = cluster_moments(target, state)
    factor = metric_factor(target, moments)

    # r is G's factor times standard normal noise, so rᵀ G⁻¹ r is the noise's squared length.
    momentum = np.zeros(n_free)
    start_kinetic = 0.0
    for column in range(n_free):
        noise = rng.standard_normal()
        start_kinetic += noise * noise / 2
        for row in range(column, n_free):
            momentum[row] += factor[row, column] * noise

    tuned_step = state.gate_widths[_STEP]
    step = tuned_step * (_LEAST_JITTER + _JITTER_RANGE * rng.random())
    n_steps = int(_PATH_LENGTH / tuned_step + _EXTRA_STEPS * rng.random()) + 1
    n_steps = min(n_steps, _MOST_STEPS)

    point = state.coefficients.copy()
    gradient = np.empty(state.coefficients.shape)
    position = point.reshape(-1)  # Flat views, which begin with the free coefficients.
    force = gradient.reshape(-1)
    velocity = np.empty(n_free)
    start_density, start_normaliser = gate_density(target, state, moments, point, gradient)
    density = start_density
    normaliser = start_normaliser
    for leap in range(n_steps + 1):
        # Inside the path, the half kicks of two steps make one whole.
        kick = step if 0 < leap < n_steps else step / 2
        for index in range(n_free):
            momentum[index] += force[index] * kick
            velocity[index] = momentum[index]
        cholesky_solve(factor, velocity)
        if leap < n_steps:
            for index in range(n_free):
                position[index] += step * velocity[index]
            density, normaliser = gate_density(target, state, moments, point, gradient)

    log_ratio = density - start_density + start_kinetic
    for index in range(n_free):
        log_ratio -= momentum[index] * velocity[index] / 2
    acceptance = math.exp(min(log_ratio, 0.0)) if math.isfinite(log_ratio) else 0.0

    next_step = adapted_width(tuned_step, acceptance - _TARGET_ACCEPTANCE, iteration, n_warmup)
    state.gate_widths[_STEP] = min(next_step, _LARGEST_STEP)

    if rng.random() >= acceptance:
        return start_normaliser
    current = state.coefficients.reshape(-1)
    for index in range(n_free):
        current[index] = position[index]
    return normaliser


@compiled
def metric_factor(target: Target, moments: FloatArray) -> FloatArray:
    """The Cholesky factor of G. It depends on the labels and not on β, so the move stays exact.

    With Mₖ a cluster's moments, M their sum and Λ the prior precision, block (k, l) of G is::

        δₖₗ Mₖ  −  Mₖ M⁻¹ Mₗ  +  Λₖₗ
    """
    n_components, n_terms, _ = moments.shape
    padded = moments.copy()
    packed_total = np.zeros(n_terms * (n_terms + 1) // 2)
    for k in range(n_components):
        for row in range(n_terms):
            padded[k, row, row] += _PSEUDO_ITEMS
            row_start = row * (row + 1) // 2
            for column in range(row + 1):
                packed_total[row_start + column] += padded[k, row, column]
    total_factor = np.empty((n_terms, n_terms))
    cholesky_packed(packed_total, total_factor)

    n_free = len(target.gate_precision)
    packed_metric = np.empty(n_free * (n_free + 1) // 2)
    for row in range(n_free):
        row_component = row // n_terms
        row_term = row % n_terms
        row_start = row * (row + 1) // 2
        solved = padded[row_component, row_term].copy()
        cholesky_solve(total_factor, solved)  # One row of Mₖ M⁻¹.
        for column in range(row + 1):
            component = column // n_terms
            term = column % n_terms
            value = padded[component, row_term, term] if component == row_component else 0.0
            for inner in range(n_terms):
                value -= solved[inner] * padded[component, term, inner]
            packed_metric[row_start + column] = value + target.gate_precision[row, column]
    factor = np.empty((n_free, n_free))
    cholesky_packed(packed_metric, factor)
    return factor
