"""The draw of one component's Σ from its inverse Wishart posterior (see ``evidence``).

Let Ψ* = L Lᵀ. By Bartlett's decomposition, Σ⁻¹ = R Rᵀ with Lᵀ R = A, where A is lower triangular,
standard normal below the diagonal, and Aⱼⱼ² ~ χ²(ν* − j) for j = 0 … p − 1.
"""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.numerics import log_multigamma
from ctrp_wishart.models.wishart import COUNT, LOG_DET


@compiled
def draw_precision(
    factor: FloatArray, posterior_dof: float, natural: FloatArray, rng: np.random.Generator
) -> float:
    """Draw Σ⁻¹ into the entries of ``natural``, given L and ν*, and return log|Σ|."""
    p = len(factor)
    root = np.empty((p, p))
    log_det_scale = 0.0
    # Each entry of A is drawn as back substitution reaches it, so A is never stored.
    for column in range(p):
        for row in range(p - 1, -1, -1):
            value = 0.0
            if row > column:
                value = rng.standard_normal()
            elif row == column:
                value = math.sqrt(2 * rng.standard_gamma((posterior_dof - row) / 2))
                log_det_scale += 2 * math.log(factor[row, row] / value)
            for inner in range(row + 1, p):
                value -= factor[inner, row] * root[inner, column]
            root[row, column] = value / factor[row, row]

    # The density holds −tr(Σ⁻¹ S) / 2, in which each entry off the diagonal counts twice.
    position = 0
    for row in range(p):
        for column in range(row + 1):
            precision = 0.0
            for inner in range(p):
                precision += root[row, inner] * root[column, inner]
            natural[position] = -precision / 2 if row == column else -precision
            position += 1
    return log_det_scale


@compiled
def set_dof_terms(natural: FloatArray, p: int, dof: float, log_det_scale: float) -> None:
    """Fill the two natural parameters that depend on ν; ``log_det_scale`` is log|Σ|."""
    natural[LOG_DET] = (dof - p - 1) / 2
    natural[COUNT] = -dof / 2 * (p * math.log(2) + log_det_scale) - log_multigamma(dof / 2, p)
