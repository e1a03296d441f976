"""One compiled run of EM, for any gate. Memberships are (K, n)."""

import math

import numpy as np

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.numerics import (
    add_product,
    cholesky_packed,
    cholesky_solve,
    digamma_and_trigamma,
    evaluate_gate,
    log_multigamma,
    normalise_columns,
    weighted_sums,
)

# The likelihood grows without bound on a component of one matrix; this cap keeps it finite.
MAX_DOF = 1e6
_EMPTY = 1e-100
_GATE_DAMPING = 1e-7


@compiled
def run_em(
    features: np.ndarray,
    design: np.ndarray,
    fixed_dof: bool,
    tolerance: float,
    to_beat: float,
    membership: np.ndarray,
    dof: np.ndarray,
    means: np.ndarray,
    coefficients: np.ndarray,
    natural: np.ndarray,
    trace: np.ndarray,
) -> int:
    """Climb from ``membership``, updating the last six arguments; return the steps taken.

    ``means`` holds each component's mean features, and ``trace`` the log-likelihood per step.
    Stops when a step gains less than ``tolerance``, or when ``to_beat`` is out of reach.
    """
    n_components, n_features = means.shape
    p = int(math.sqrt(2 * (n_features - 2)))
    sums = np.empty(means.shape)
    for step in range(len(trace)):
        weighted_sums(membership, features, sums)
        for k in range(n_components):
            if sums[k, -1] > _EMPTY:
                for feature in range(n_features):
                    means[k, feature] = sums[k, feature] / sums[k, -1]
            dof[k] = _fit_component(means[k], p, dof[k], fixed_dof, natural[k])
        if len(design) == 1:
            for k in range(n_components):
                coefficients[k, 0] = math.log(max(sums[k, -1], _EMPTY) / features.shape[1])
            gate_normaliser = 0.0
        else:
            gate_normaliser = _improve_gate(design, membership, coefficients)
        membership.fill(0.0)
        add_product(natural, features, membership)
        add_product(coefficients, design, membership)
        trace[step] = normalise_columns(membership) - gate_normaliser
        if step > 0:
            gain = trace[step] - trace[step - 1]
            if not gain >= tolerance or (step > 4 and trace[step] + 30 * gain < to_beat):
                return step + 1
    return len(trace)


@compiled
def solve_dof(log_det_gap: float, p: int) -> float:
    """The root of ψ_p(ν/2) − p·log(ν/2) + gap, where gap = log|mean S| − mean log|S|."""
    if not log_det_gap > p * (p + 1) / (2 * MAX_DOF):
        return MAX_DOF
    # The function is nearly linear in 1/excess, so Newton's steps are taken in that.
    excess = p * (p + 1) / (2 * log_det_gap)
    for _ in range(100):
        half = (p - 1 + excess) / 2
        value, slope = log_det_gap - p * math.log(half), -p / half
        for j in range(p):
            digamma, trigamma = digamma_and_trigamma(half - j / 2)
            value += digamma
            slope += trigamma
        change = 2 * value / (slope * excess)
        excess /= max(1 + change, 0.1)
        if abs(change) < 1e-7:
            break
    return min(p - 1 + excess, MAX_DOF)


@compiled
def _fit_component(
    mean: np.ndarray, p: int, dof: float, fixed_dof: bool, natural: np.ndarray
) -> float:
    """Fill ``natural`` for the Wishart that best fits these mean features, and return its ν."""
    factor = np.empty((p, p))
    log_determinant = cholesky_packed(mean, factor)
    if not fixed_dof:
        dof = solve_dof(log_determinant - mean[-2], p)
    inverse_row = np.empty(p)
    position = 0
    for row in range(p):
        inverse_row.fill(0.0)
        inverse_row[row] = 1.0
        cholesky_solve(factor, inverse_row)
        for column in range(row + 1):
            natural[position] = -dof * inverse_row[column] * (0.5 if column == row else 1.0)
            position += 1
    natural[-2] = (dof - p - 1) / 2
    natural[-1] = -dof / 2 * (log_determinant + p * math.log(2 / dof)) - log_multigamma(dof / 2, p)
    return dof


@compiled
def _improve_gate(design: np.ndarray, membership: np.ndarray, coefficients: np.ndarray) -> float:
    """One Newton step, halved until it gains. Returns the gate's summed log normalisers."""
    n_components, width = coefficients.shape
    observed = np.empty(coefficients.shape)
    weighted_sums(membership, design, observed)
    gate = np.empty(membership.shape)
    normaliser = evaluate_gate(coefficients, design, gate)
    expected = np.empty(coefficients.shape)
    weighted_sums(gate, design, expected)

    size = (n_components - 1) * width
    direction = np.empty(size)
    for index in range(size):
        k, term = divmod(index, width)
        direction[index] = observed[k, term] - expected[k, term]
    factor = np.empty((size, size))
    if math.isnan(cholesky_packed(gate_information(gate, design), factor)):
        return normaliser
    cholesky_solve(factor, direction)

    length = 1.0
    for index in range(size):
        length = min(length, 5 / abs(direction[index]))
    proposal = coefficients.copy()
    for _ in range(20):
        gain = normaliser
        for index in range(size):
            k, term = divmod(index, width)
            proposal[k, term] = coefficients[k, term] + length * direction[index]
            gain += length * direction[index] * observed[k, term]
        proposed_normaliser = evaluate_gate(proposal, design, gate)
        if gain - proposed_normaliser >= 0:
            for index in range(size):
                coefficients[index // width, index % width] += length * direction[index]
            return proposed_normaliser
        length /= 2
    return normaliser


@compiled
def gate_information(gate: np.ndarray, design: np.ndarray) -> np.ndarray:
    """The packed, slightly damped information matrix of all but the last component's gate."""
    width, n = design.shape
    size = (len(gate) - 1) * width
    packed = np.empty(size * (size + 1) // 2)
    position = 0
    for row in range(size):
        k, term = divmod(row, width)
        for column in range(row + 1):
            other_k, other_term = divmod(column, width)
            same = 1.0 if k == other_k else 0.0
            total = _GATE_DAMPING if row == column else 0.0
            for item in range(n):
                curvature = gate[k, item] * (same - gate[other_k, item])
                total += curvature * design[term, item] * design[other_term, item]
            packed[position] = total
            position += 1
    return packed
