"""One compiled run of EM, for any gate. Memberships are (K, n).

The steps are those of Mai and Zhao, "EM algorithm", with the equation for ν as in ``solve_dof``.
"""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.em_gate import improve_gate
from ctrp_wishart.models.numerics import (
    add_product,
    cholesky_packed,
    cholesky_solve,
    digamma_and_trigamma,
    log_multigamma,
    normalise_columns,
    weighted_sums,
)
from ctrp_wishart.models.wishart import COUNT, LOG_DET, N_EXTRA_FEATURES

# The likelihood grows without bound on a component of one matrix; this cap keeps it finite.
MAX_DOF = 1e6
# A component of less weight than this keeps its last mean, since it has no items to average.
_EMPTY = 1e-100
# After its first steps, a run is given up if so many more like the last would not reach its goal.
_STEPS_OF_GRACE = 4
_STEPS_AHEAD = 30
_MOST_NEWTON_STEPS = 100
_NEWTON_TOLERANCE = 1e-7
# One Newton step may raise ν − (p − 1) tenfold at most, and never makes it negative.
_SMALLEST_DIVISOR = 0.1


@compiled
def run_em(
    features: FloatArray,
    design: FloatArray,
    fixed_dof: bool,
    tolerance: float,
    to_beat: float,
    membership: FloatArray,
    dof: FloatArray,
    means: FloatArray,
    coefficients: FloatArray,
    natural: FloatArray,
    trace: FloatArray,
) -> int:
    """Climb from ``membership``, updating the last six arguments; return the steps taken.

    ``design`` is the gate's (1 + q, n), and ``coefficients`` its (K, 1 + q) parameters.
    ``means`` holds each component's mean features, and ``trace`` the log-likelihood per step.
    Stops when a step gains less than ``tolerance``, or when ``to_beat`` is out of reach.
    """
    n_components, n_features = means.shape
    p = int(math.sqrt(2 * (n_features - N_EXTRA_FEATURES)))
    sums = np.empty(means.shape)
    for step in range(len(trace)):
        # M-step of the experts: all they need are the features' means, weighted by r_ik.
        weighted_sums(membership, features, sums)
        for k in range(n_components):
            if sums[k, COUNT] > _EMPTY:
                for feature in range(n_features):
                    means[k, feature] = sums[k, feature] / sums[k, COUNT]
            dof[k] = _fit_component(means[k], p, dof[k], fixed_dof, natural[k])

        # M-step of the gate. Without covariates it is π_k = n_k / n.
        if len(design) == 1:
            for k in range(n_components):
                coefficients[k, 0] = math.log(max(sums[k, COUNT], _EMPTY) / features.shape[1])
            gate_normaliser = 0.0
        else:
            gate_normaliser = improve_gate(design, membership, coefficients)

        # E-step: r_ik ∝ π_ik · f(S_i | ν_k, Σ_k). The normalisers give the log-likelihood.
        membership.fill(0.0)
        add_product(natural, features, membership)
        add_product(coefficients, design, membership)
        trace[step] = normalise_columns(membership) - gate_normaliser

        if step > 0:
            gain = trace[step] - trace[step - 1]
            stalled = not gain >= tolerance  # Written so that NaN stalls too.
            hopeless = step > _STEPS_OF_GRACE and trace[step] + _STEPS_AHEAD * gain < to_beat
            if stalled or hopeless:
                return step + 1
    return len(trace)


@compiled
def solve_dof(log_det_gap: float, p: int) -> float:
    """The root of ψ_p(ν/2) − p·log(ν/2) + gap, where gap = log|mean S| − mean log|S|.

    This is the score equation of ν once Σ = mean S / ν is put in; the paper's is misprinted.
    It has one root above p − 1, which for a small gap is near p(p + 1) / (2·gap).
    """
    if not log_det_gap > p * (p + 1) / (2 * MAX_DOF):
        return MAX_DOF
    # The function is nearly linear in 1 / excess, where excess = ν − (p − 1).
    # So Newton's steps are taken in that.
    excess = p * (p + 1) / (2 * log_det_gap)
    for _ in range(_MOST_NEWTON_STEPS):
        half = (p - 1 + excess) / 2
        value = log_det_gap - p * math.log(half)
        slope = -p / half
        for j in range(p):
            digamma, trigamma = digamma_and_trigamma(half - j / 2)
            value += digamma
            slope += trigamma
        change = 2 * value / (slope * excess)
        excess /= max(1 + change, _SMALLEST_DIVISOR)
        if abs(change) < _NEWTON_TOLERANCE:
            break
    return min(p - 1 + excess, MAX_DOF)


@compiled
def _fit_component(
    mean: FloatArray, p: int, dof: float, fixed_dof: bool, natural: FloatArray
) -> float:
    """Fill ``natural`` for the Wishart that best fits these mean features, and return its ν.

    These are the natural parameters of ``wishart.py`` at Σ = mean S / ν, so Σ⁻¹ = ν · (mean S)⁻¹.
    """
    factor = np.empty((p, p))
    log_determinant = cholesky_packed(mean, factor)
    if not fixed_dof:
        dof = solve_dof(log_determinant - mean[LOG_DET], p)
    inverse_row = np.empty(p)
    position = 0
    for row in range(p):
        inverse_row.fill(0.0)
        inverse_row[row] = 1.0
        cholesky_solve(factor, inverse_row)
        for column in range(row + 1):
            natural[position] = -dof * inverse_row[column] * (0.5 if column == row else 1.0)
            position += 1
    natural[LOG_DET] = (dof - p - 1) / 2
    natural[COUNT] = -dof / 2 * (log_determinant + p * math.log(2 / dof)) - log_multigamma(
        dof / 2, p
    )
    return dof
