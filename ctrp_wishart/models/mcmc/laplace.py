"""Normal approximations to ν and to β given the labels: where each lies, and how widely."""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.dof_moves import log_excess_density
from ctrp_wishart.models.mcmc.gate_moves import gate_density
from ctrp_wishart.models.mcmc.state import INTERCEPT, State, Target
from ctrp_wishart.models.numerics import cholesky_solve
from ctrp_wishart.models.wishart import COUNT

# The spacing of the finite differences in x.
_SPACING = 0.01
# These keep a step finite where the density is far from its usual shape.
_LEAST_CURVATURE = 0.01
_LARGEST_FACTOR = 20.0
# Gives an empty cluster's size a logarithm.
_PSEUDO_ITEMS = 0.3
_GATE_STEPS = 2
# The centre of x must not depend on the chain's ν, so its search always starts here.
_FIRST_X = 2.5
_DOF_STEPS = 3


@compiled
def step_to_dof_peak(
    target: Target, sums: FloatArray, log_det: float, x: float
) -> tuple[float, float]:
    """One step from x = log(ν − p + 1) towards its peak. Returns the next x and the spread there.

    The log density is close to a·x − b·eˣ, whose peak is at log(a / b) with curvature a. The slope
    and the curvature at x give a and b. ``log_det`` is the cluster's log|Ψ*|.
    """
    below = log_excess_density(target, sums, log_det, x - _SPACING)
    here = log_excess_density(target, sums, log_det, x)
    above = log_excess_density(target, sums, log_det, x + _SPACING)
    slope = (above - below) / (2 * _SPACING)
    curvature = max((2 * here - above - below) / _SPACING**2, _LEAST_CURVATURE)
    factor = min(max(1 + slope / curvature, 1 / _LARGEST_FACTOR), _LARGEST_FACTOR)
    return x + math.log(factor), 1 / math.sqrt(curvature * factor)


@compiled
def dof_centre(target: Target, sums: FloatArray, log_det: float) -> tuple[float, float]:
    """An x = log(ν − p + 1) near the peak, and the spread. They depend on the cluster alone."""
    centre = _FIRST_X
    spread = 1.0
    for _ in range(_DOF_STEPS):
        centre, spread = step_to_dof_peak(target, sums, log_det, centre)
    return centre, spread


@compiled
def gate_centre(
    target: Target, state: State, moments: FloatArray, factor: FloatArray
) -> FloatArray:
    """(K, terms) coefficients near the peak. They depend on the labels, and not on the state's β.

    ``moments`` are from ``cluster_moments``, and ``factor`` from ``metric_factor``.
    """
    n_components, n_terms = state.coefficients.shape
    centre = np.zeros((n_components, n_terms))
    reference_size = state.sums[n_components - 1, COUNT] + _PSEUDO_ITEMS
    for k in range(n_components):
        centre[k, INTERCEPT] = math.log((state.sums[k, COUNT] + _PSEUDO_ITEMS) / reference_size)

    gradient = np.empty((n_components, n_terms))
    step = np.empty(len(factor))
    for _ in range(_GATE_STEPS):
        gate_density(target, state, moments, centre, gradient)
        for index in range(len(step)):
            step[index] = gradient[index // n_terms, index % n_terms]
        cholesky_solve(factor, step)
        for index in range(len(step)):
            centre[index // n_terms, index % n_terms] += step[index]
    return centre
