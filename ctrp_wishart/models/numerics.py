"""Small compiled routines for the inner loops. Matrices are packed as in ``wishart.py``."""

import math

import numpy as np

from ctrp_wishart.models.compiled import compiled


@compiled
def cholesky_packed(packed: np.ndarray, factor: np.ndarray) -> float:
    """Fill the lower triangle of ``factor`` and return the log determinant, or NaN on failure."""
    log_determinant = 0.0
    position = 0
    for row in range(len(factor)):
        for column in range(row + 1):
            value = packed[position]
            position += 1
            for inner in range(column):
                value -= factor[row, inner] * factor[column, inner]
            if column < row:
                factor[row, column] = value / factor[column, column]
            elif value > 0:
                factor[row, row] = math.sqrt(value)
                log_determinant += math.log(value)
            else:
                return math.nan
    return log_determinant


@compiled
def cholesky_solve(factor: np.ndarray, vector: np.ndarray) -> None:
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


@compiled
def log_multigamma(a: float, p: int) -> float:
    total = p * (p - 1) / 4 * math.log(math.pi)
    for j in range(p):
        total += math.lgamma(a - j / 2)
    return total


@compiled
def digamma_and_trigamma(x: float) -> tuple[float, float]:
    """By recurrence up to 10 and the asymptotic series; scipy's cannot be cached by numba."""
    digamma = trigamma = 0.0
    while x < 10:
        digamma -= 1 / x
        trigamma += 1 / (x * x)
        x += 1
    s = 1 / (x * x)
    digamma += math.log(x) - 0.5 / x - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)))
    trigamma += s / 2 + (1 + s * (1 / 6 - s * (1 / 30 - s * (1 / 42 - s / 30)))) / x
    return digamma, trigamma


@compiled
def add_product(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """``out += left @ right``, for a long last axis."""
    for row in range(left.shape[0]):
        for inner in range(left.shape[1]):
            weight = left[row, inner]
            for item in range(right.shape[1]):
                out[row, item] += weight * right[inner, item]


@compiled
def weighted_sums(weights: np.ndarray, values: np.ndarray, out: np.ndarray) -> None:
    """``out = weights @ values.T``, for a long last axis."""
    for row in range(weights.shape[0]):
        for column in range(values.shape[0]):
            total = 0.0
            for item in range(values.shape[1]):
                total += weights[row, item] * values[column, item]
            out[row, column] = total


@compiled
def normalise_columns(scores: np.ndarray) -> float:
    """Turn (K, n) log weights into probabilities in place; return the summed log normalisers."""
    n_components, n = scores.shape
    total = 0.0
    for item in range(n):
        highest = scores[0, item]
        for k in range(1, n_components):
            highest = max(highest, scores[k, item])
        normaliser = 0.0
        for k in range(n_components):
            gap = scores[k, item] - highest
            scores[k, item] = math.exp(gap) if gap > -40 else 0.0
            normaliser += scores[k, item]
        for k in range(n_components):
            scores[k, item] /= normaliser
        total += highest + math.log(normaliser)
    return total
