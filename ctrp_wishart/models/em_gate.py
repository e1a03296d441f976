"""The compiled M-step of the gate: a multinomial logistic regression on the memberships.

It raises Q(β) = Σ_i Σ_k r_ik · log π_ik(β) (Mai and Zhao, "EM algorithm"). One step that gains is
enough for the likelihood to rise. The last component is the reference, and its β stays put.
"""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.numerics import (
    cholesky_packed,
    cholesky_solve,
    evaluate_gate,
    weighted_sums,
)

# Added to the information's diagonal, so that a separated gate still has a Newton step.
_DAMPING = 1e-7
# The most that one step changes a coefficient, on the standard scale.
_LONGEST_STEP = 5
_MOST_HALVINGS = 20


@compiled
def improve_gate(design: FloatArray, membership: FloatArray, coefficients: FloatArray) -> float:
    """Move ``coefficients`` by one Newton step, halved until it gains.

    Returns the gate's summed log normalisers, Σ_i log Σ_k exp(β_k · x_i), where it ends.
    """
    n_components, width = coefficients.shape
    observed = np.empty(coefficients.shape)
    weighted_sums(membership, design, observed)
    gate = np.empty(membership.shape)
    normaliser = evaluate_gate(coefficients, design, gate)
    expected = np.empty(coefficients.shape)
    weighted_sums(gate, design, expected)

    # The gradient is Σ_i (r_ik − π_ik) · x_i; the direction is that over the information.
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
        length = min(length, _LONGEST_STEP / abs(direction[index]))
    proposal = coefficients.copy()
    for _ in range(_MOST_HALVINGS):
        # Q is Σ_k β_k · observed_k less the summed log normalisers.
        gain = normaliser
        for index in range(size):
            k, term = divmod(index, width)
            proposal[k, term] = coefficients[k, term] + length * direction[index]
            gain += length * direction[index] * observed[k, term]
        proposed_normaliser = evaluate_gate(proposal, design, gate)
        if gain - proposed_normaliser >= 0:
            for index in range(size):
                k, term = divmod(index, width)
                coefficients[k, term] += length * direction[index]
            return proposed_normaliser
        length /= 2
    return normaliser


@compiled
def gate_information(gate: FloatArray, design: FloatArray) -> FloatArray:
    """The packed, slightly damped information matrix of all but the last component's gate.

    Its block (k, l) is Σ_i π_ik · (δ_kl − π_il) · x_i x_iᵀ, where ``gate`` is the (K, n) π.
    """
    width, n = design.shape
    size = (len(gate) - 1) * width
    packed = np.empty(size * (size + 1) // 2)
    position = 0
    for row in range(size):
        k, term = divmod(row, width)
        for column in range(row + 1):
            other_k, other_term = divmod(column, width)
            same = 1.0 if k == other_k else 0.0
            total = _DAMPING if row == column else 0.0
            for item in range(n):
                curvature = gate[k, item] * (same - gate[other_k, item])
                total += curvature * design[term, item] * design[other_term, item]
            packed[position] = total
            position += 1
    return packed
