"""Small compiled routines for the inner loops. Matrices are packed as in ``wishart.py``."""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled

# From here on, the asymptotic series of log Γ and its derivatives are accurate to 1e-12.
_SERIES_FROM = 10
# One logarithm of a product is cheaper than one for each factor. It is taken before the product
# can leave float64's range: for square roots once it passes these bounds, and else in blocks.
_SMALLEST_PRODUCT = 1e-100
_LARGEST_PRODUCT = 1e100
_FACTORS_PER_LOGARITHM = 64
# exp(x) = exp(x / 2⁶) squared six times. Below −40 it is lost beside 1 in float64.
_SQUARINGS = 6
_NEGLIGIBLE_EXPONENT = -40


@compiled
def cholesky_packed(packed: FloatArray, factor: FloatArray) -> float:
    """Fill the lower triangle of ``factor`` and return the log determinant, or NaN on failure."""
    position = 0
    for row in range(len(factor)):
        for column in range(row + 1):
            factor[row, column] = packed[position]
            position += 1
    return cholesky_in_place(factor)


@compiled
def cholesky_in_place(matrix: FloatArray) -> float:
    """Overwrite a lower triangle with its factor; return the log determinant, or NaN on failure."""
    log_product = 0.0
    product = 1.0
    for row in range(len(matrix)):
        for column in range(row + 1):
            value = matrix[row, column]
            for inner in range(column):
                value -= matrix[row, inner] * matrix[column, inner]
            if column < row:
                matrix[row, column] = value / matrix[column, column]
            elif value > 0:
                matrix[row, row] = math.sqrt(value)
            else:
                return math.nan
        product *= matrix[row, row]
        if not _SMALLEST_PRODUCT < product < _LARGEST_PRODUCT:
            log_product += math.log(product)
            product = 1.0
    return 2 * (log_product + math.log(product))


@compiled
def cholesky_solve(factor: FloatArray, vector: FloatArray) -> None:
    """Overwrite ``vector`` with A⁻¹ ``vector``, where ``factor`` is A's Cholesky factor."""
    size = len(vector)
    for row in range(size):
        for inner in range(row):
            vector[row] -= factor[row, inner] * vector[inner]
        vector[row] /= factor[row, row]
    for row in range(size - 1, -1, -1):
        for inner in range(row + 1, size):
            vector[row] -= factor[inner, row] * vector[inner]
        vector[row] /= factor[row, row]


def inverses_and_log_determinants(matrices: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Of positive definite (..., p, p) matrices. NumPy's take five times as long on small ones."""
    inverses = np.array(matrices, dtype=float, order="C")
    *leading, p, _ = inverses.shape
    log_determinants = np.empty(leading)
    _invert_in_place(inverses.reshape(-1, p, p), log_determinants.reshape(-1))
    failed = np.isnan(log_determinants)
    if failed.any():  # They are definite only to within rounding, which pivoting can cope with.
        inverses[failed] = np.linalg.inv(matrices[failed])
        log_determinants[failed] = np.linalg.slogdet(matrices[failed]).logabsdet
    return inverses, log_determinants


@compiled
def _invert_in_place(matrices: FloatArray, log_determinants: FloatArray) -> None:
    p = matrices.shape[1]
    for index in range(len(matrices)):
        matrix = matrices[index]
        log_determinants[index] = cholesky_in_place(matrix)
        # The factor L becomes L⁻¹, row by row.
        for row in range(p):
            reciprocal = 1 / matrix[row, row]
            for column in range(row):
                total = 0.0
                for inner in range(column, row):
                    total -= matrix[row, inner] * matrix[inner, column]
                matrix[row, column] = total * reciprocal
            matrix[row, row] = reciprocal
        # The inverse is L⁻ᵀ L⁻¹. In this order, no entry is overwritten while it is still needed.
        for row in range(p):
            for column in range(row + 1):
                total = 0.0
                for inner in range(row, p):
                    total += matrix[inner, row] * matrix[inner, column]
                matrix[row, column] = total
                matrix[column, row] = total


@compiled
def log_multigamma(a: float, p: int) -> float:
    """log Γ_p(a) = p(p − 1)/4 · log π + the sum over j < p of log Γ(a − j/2)."""
    total = p * (p - 1) / 4 * math.log(math.pi)
    for j in range(0, p - 1, 2):  # Legendre's duplication formula takes two terms at once.
        total += log_gamma(2 * a - j - 1) + (2 - 2 * a + j) * math.log(2) + math.log(math.pi) / 2
    if p % 2:
        return total + log_gamma(a - (p - 1) / 2)
    return total


@compiled
def log_gamma(x: float) -> float:
    """log Γ(x) for x > 0, in half the time of numba's.

    By recurrence, then Stirling's series (Abramowitz and Stegun, 6.1.41).
    """
    total = math.log(2 * math.pi) / 2
    if 0 < x < _SERIES_FROM:
        product = 1.0
        while x < _SERIES_FROM:
            product *= x
            x += 1
        total -= math.log(product)
    s = 1 / (x * x)
    series = 1 / 12 - s * (1 / 360 - s * (1 / 1260 - s * (1 / 1680 - s / 1188)))
    return total + (x - 0.5) * math.log(x) - x + series * s * x


@compiled
def digamma_and_trigamma(x: float) -> tuple[float, float]:
    """ψ(x) and ψ′(x), written out because numba cannot cache calls to scipy's.

    By recurrence, then the asymptotic series (Abramowitz and Stegun, 6.3.18 and 6.4.12).
    """
    digamma = 0.0
    trigamma = 0.0
    while x < _SERIES_FROM:
        digamma -= 1 / x
        trigamma += 1 / (x * x)
        x += 1
    s = 1 / (x * x)
    digamma += math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)))
    trigamma += s / 2 + (1 + s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30)))) / x
    return digamma, trigamma


@compiled
def add_product(left: FloatArray, right: FloatArray, out: FloatArray) -> None:
    """``out += left @ right``, for a long last axis."""
    for row in range(left.shape[0]):
        blocked = left.shape[1] // 4 * 4
        for j in range(0, blocked, 4):  # Four terms a pass quarter the traffic to ``out``.
            a, b, c, d = left[row, j], left[row, j + 1], left[row, j + 2], left[row, j + 3]
            for i in range(right.shape[1]):
                pair = a * right[j, i] + b * right[j + 1, i]
                out[row, i] += pair + c * right[j + 2, i] + d * right[j + 3, i]
        for inner in range(blocked, left.shape[1]):
            weight = left[row, inner]
            for item in range(right.shape[1]):
                out[row, item] += weight * right[inner, item]


@compiled
def weighted_sums(weights: FloatArray, values: FloatArray, out: FloatArray) -> None:
    """``out = weights @ values.T``, for a long last axis."""
    blocked = values.shape[0] // 4 * 4
    for row in range(weights.shape[0]):
        for j in range(0, blocked, 4):  # Four sums a pass read each weight a quarter as often.
            a = b = c = d = 0.0
            for item in range(values.shape[1]):
                weight = weights[row, item]
                a += weight * values[j, item]
                b += weight * values[j + 1, item]
                c += weight * values[j + 2, item]
                d += weight * values[j + 3, item]
            out[row, j], out[row, j + 1], out[row, j + 2], out[row, j + 3] = a, b, c, d
        for column in range(blocked, values.shape[0]):
            total = 0.0
            for item in range(values.shape[1]):
                total += weights[row, item] * values[column, item]
            out[row, column] = total


@compiled
def softmax_columns(scores: FloatArray, highest: FloatArray, totals: FloatArray) -> None:
    """Turn (K, n) log weights into probabilities in place.

    Fills (n,) ``highest`` and ``totals`` so that an item's normaliser is exp(highest) / total.
    """
    n_components, n = scores.shape
    highest.fill(-np.inf)
    totals.fill(0.0)
    for k in range(n_components):
        for item in range(n):
            highest[item] = scores[k, item] if scores[k, item] > highest[item] else highest[item]
    for k in range(n_components):
        for item in range(n):
            weight = _exp_of_negative(scores[k, item] - highest[item])
            scores[k, item] = weight
            totals[item] += weight
    for item in range(n):
        totals[item] = 1 / totals[item]
    for k in range(n_components):
        for item in range(n):
            scores[k, item] *= totals[item]


@compiled
def normalise_columns(scores: FloatArray) -> float:
    """Turn (K, n) log weights into probabilities in place; return the summed log normalisers."""
    highest = np.empty(scores.shape[1])
    totals = np.empty(scores.shape[1])
    softmax_columns(scores, highest, totals)
    total = 0.0
    for item in range(len(highest)):
        total += highest[item]
    for start in range(0, len(totals), _FACTORS_PER_LOGARITHM):
        block = totals[start : start + _FACTORS_PER_LOGARITHM]
        product = 1.0
        for item in range(len(block)):
            product *= block[item]
        total -= math.log(product)
    return total


@compiled
def evaluate_gate(coefficients: FloatArray, design: FloatArray, gate: FloatArray) -> float:
    """Fill ``gate`` with the (K, n) prior probabilities; return the summed log normalisers."""
    gate.fill(0.0)
    add_product(coefficients, design, gate)
    return normalise_columns(gate)


@compiled
def _exp_of_negative(x: float) -> float:
    """exp to within 1e-13, by a series and squaring: unlike the library's, it vectorises."""
    y = x * (1 / 2**_SQUARINGS)
    # Grouped by powers of y², the terms do not wait for each other.
    square = y * y
    head = 1 + y + square * (1 / 2 + y * (1 / 6))
    middle = 1 / 24 + y * (1 / 120) + square * (1 / 720 + y * (1 / 5040))
    tail = 1 / 40320 + y * (1 / 362880)
    value = head + square * square * (middle + square * square * tail)
    for _ in range(_SQUARINGS):
        value *= value
    return value if x > _NEGLIGIBLE_EXPONENT else 0.0
