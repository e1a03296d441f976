"""The gate given the labels: a mixture's weights, the density of β, and a random walk on it."""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.adaptation import adapted_width
from ctrp_wishart.models.mcmc.state import INTERCEPT, State, Target
from ctrp_wishart.models.numerics import evaluate_gate, weighted_sums
from ctrp_wishart.models.wishart import COUNT

# Under a small α, an empty cluster's draw can round to zero, which has no logarithm.
_SMALLEST_WEIGHT = 1e-300
# Near the most efficient rate for a random walk in a few dimensions.
_TARGET_ACCEPTANCE = 0.3


@compiled
def draw_weights(target: Target, state: State, rng: np.random.Generator) -> None:
    """Draw π ~ Dirichlet(α + the clusters' sizes), and keep log π as the intercepts."""
    total = 0.0
    for k in range(len(state.dof)):
        shape = target.concentration[k] + state.sums[k, COUNT]
        weight = rng.standard_gamma(shape) + _SMALLEST_WEIGHT
        state.coefficients[k, INTERCEPT] = weight
        total += weight
    for k in range(len(state.dof)):
        state.coefficients[k, INTERCEPT] = math.log(state.coefficients[k, INTERCEPT] / total)


@compiled
def cluster_moments(target: Target, state: State) -> FloatArray:
    """Each cluster's sum of x xᵀ. The row of the intercept is thus its sum of x."""
    n_terms, n_items = target.design.shape
    moments = np.zeros((len(state.dof), n_terms, n_terms))
    for row in range(n_terms):
        for column in range(n_terms):
            for item in range(n_items):
                product = target.design[row, item] * target.design[column, item]
                moments[state.labels[item], row, column] += product
    return moments


@compiled
def gate_density(
    target: Target, state: State, moments: FloatArray, point: FloatArray, gradient: FloatArray
) -> tuple[float, float]:
    """The log density of β = ``point`` given the labels, and the gate's log normaliser.

    With tₖ a cluster's sum of x (from ``moments``) and Λ the prior precision::

        normaliser  =  ∑ᵢ log ∑ₖ exp(βₖ · xᵢ)
        density     =  ∑ₖ βₖ · tₖ  −  normaliser  −  βᵀ Λ β / 2
        gradientₖ   =  tₖ  −  ∑ᵢ P(zᵢ = k) xᵢ  −  (Λ β)ₖ

    Fills the first K − 1 rows of ``gradient``, and overwrites ``state.scores``.
    """
    n_terms = point.shape[1]
    n_free = len(target.gate_precision)
    normaliser = evaluate_gate(point, target.design, state.scores)
    weighted_sums(state.scores, target.design, gradient)
    flat = point.reshape(-1)
    density = -normaliser
    for index in range(n_free):
        k = index // n_terms
        term = index % n_terms
        prior_pull = 0.0
        for other in range(n_free):
            prior_pull += target.gate_precision[index, other] * flat[other]
        observed = moments[k, INTERCEPT, term]
        expected = gradient[k, term]
        density += flat[index] * (observed - prior_pull / 2)
        gradient[k, term] = observed - expected - prior_pull
    return density, normaliser


@compiled
def random_walk_gate(
    target: Target, state: State, iteration: int, n_warmup: int, rng: np.random.Generator
) -> float:
    """A Metropolis step on each βₖ in turn. Returns the gate's log normaliser at the end."""
    moments = cluster_moments(target, state)
    gradient = np.empty(state.coefficients.shape)
    density, normaliser = gate_density(target, state, moments, state.coefficients, gradient)
    for k in range(len(state.dof) - 1):
        point = state.coefficients.copy()
        for direction in range(point.shape[1]):
            step = state.gate_widths[k] * rng.standard_normal()
            for term in range(point.shape[1]):
                point[k, term] += step * target.gate_directions[term, direction]
        new_density, new_normaliser = gate_density(target, state, moments, point, gradient)
        accepted = math.log(rng.random()) < new_density - density
        if accepted:
            density = new_density
            normaliser = new_normaliser
            for term in range(point.shape[1]):
                state.coefficients[k, term] = point[k, term]
        if len(target.set_gate_widths) == 0:
            surplus = accepted - _TARGET_ACCEPTANCE
            state.gate_widths[k] = adapted_width(state.gate_widths[k], surplus, iteration, n_warmup)
    return normaliser
