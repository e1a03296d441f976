"""Updates of the gate, given the labels."""

import math

import numpy as np

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.numerics import (
    cholesky_packed,
    cholesky_solve,
    evaluate_gate,
    weighted_sums,
)

# Keeps the metric from vanishing where a cluster is empty or a covariate separates it.
_PSEUDO_ITEMS = 0.3


@compiled
def draw_weights(target: Target, state: State, rng: np.random.Generator) -> None:
    total = 0.0
    for k in range(len(state.dof)):
        weight = rng.standard_gamma(target.concentration + state.sums[k, -1]) + 1e-300
        state.coefficients[k, 0] = weight
        total += weight
    for k in range(len(state.dof)):
        state.coefficients[k, 0] = math.log(state.coefficients[k, 0] / total)


@compiled
def cluster_moments(target: Target, state: State) -> np.ndarray:
    """Each cluster's sum of x xᵀ. As x starts with 1, the first row is its sum of x."""
    width, n = target.design.shape
    moments = np.zeros((len(state.dof), width, width))
    for row in range(width):
        for column in range(width):
            for item in range(n):
                product = target.design[row, item] * target.design[column, item]
                moments[state.labels[item], row, column] += product
    return moments


@compiled
def gate_density(
    target: Target, state: State, moments: np.ndarray, point: np.ndarray, gradient: np.ndarray
) -> tuple[float, float]:
    """The log density of the coefficients ``point`` and the gate's normaliser; fills gradient."""
    width = point.shape[1]
    normaliser = evaluate_gate(point, target.design, state.scores)
    weighted_sums(state.scores, target.design, gradient)
    density, flat = -normaliser, point.reshape(-1)
    for index in range(len(target.gate_precision)):
        k, term = index // width, index % width
        pull = 0.0
        for other in range(len(target.gate_precision)):
            pull += target.gate_precision[index, other] * flat[other]
        density += flat[index] * (moments[k, 0, term] - pull / 2)
        gradient[k, term] = moments[k, 0, term] - gradient[k, term] - pull
    return density, normaliser


@compiled
def hamiltonian_gate(target: Target, state: State, rng: np.random.Generator) -> tuple[float, float]:
    """Move all coefficients at once. Returns the acceptance probability and the normaliser."""
    size = len(target.gate_precision)
    moments = cluster_moments(target, state)
    factor = _metric_factor(target, moments)
    momentum, velocity = np.zeros(size), np.empty(size)
    kinetic = 0.0
    for column in range(size):
        noise = rng.standard_normal()
        kinetic += noise * noise / 2
        for row in range(column, size):
            momentum[row] += factor[row, column] * noise
    point, gradient = state.coefficients.copy(), np.empty(state.coefficients.shape)
    position, force = point.reshape(-1), gradient.reshape(-1)
    start, start_normaliser = gate_density(target, state, moments, point, gradient)
    end, normaliser = start, start_normaliser
    step = state.widths[0, 0] * (0.6 + 0.8 * rng.random())
    n_steps = min(int(1.7 / state.widths[0, 0] + 2 * rng.random()), 10) + 1
    for leap in range(n_steps + 1):
        for index in range(size):
            momentum[index] += force[index] * (step if 0 < leap < n_steps else step / 2)
            velocity[index] = momentum[index]
        cholesky_solve(factor, velocity)
        if leap < n_steps:
            for index in range(size):
                position[index] += step * velocity[index]
            end, normaliser = gate_density(target, state, moments, point, gradient)
    log_ratio = end - start + kinetic
    for index in range(size):
        log_ratio -= momentum[index] * velocity[index] / 2
    acceptance = math.exp(min(log_ratio, 0.0)) if math.isfinite(log_ratio) else 0.0
    if rng.random() >= acceptance:
        return acceptance, start_normaliser
    current = state.coefficients.reshape(-1)
    for index in range(size):
        current[index] = position[index]
    return acceptance, normaliser


@compiled
def _metric_factor(target: Target, moments: np.ndarray) -> np.ndarray:
    """The gate's curvature, estimated from the labels alone so that the move stays exact.

    With M_k a cluster's moments and M their sum, block (k, l) is δ M_k − M_k M⁻¹ M_l.
    """
    n_components, width, _ = moments.shape
    padded, total = moments.copy(), np.zeros(width * (width + 1) // 2)
    for k in range(n_components):
        for row in range(width):
            padded[k, row, row] += _PSEUDO_ITEMS
            for column in range(row + 1):
                total[row * (row + 1) // 2 + column] += padded[k, row, column]
    total_factor = np.empty((width, width))
    cholesky_packed(total, total_factor)
    size = len(target.gate_precision)
    packed = np.empty(size * (size + 1) // 2)
    for row in range(size):
        solved = padded[row // width, row % width].copy()
        cholesky_solve(total_factor, solved)
        for column in range(row + 1):
            k, term = column // width, column % width
            value = padded[k, row % width, term] if k == row // width else 0.0
            for inner in range(width):
                value -= solved[inner] * padded[k, term, inner]
            packed[row * (row + 1) // 2 + column] = value + target.gate_precision[row, column]
    factor = np.empty((size, size))
    cholesky_packed(packed, factor)
    return factor
