"""Heavier-tailed experts: S⁻¹ is Wishart(ν, Σ), so S is inverse Wishart(ν, Ψ = Σ⁻¹).

Σ is the scale of S⁻¹ everywhere: in ``scales_``, in ``init`` and in the prior.
"""

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.families.family import Family


def _invert(matrices: FloatArray) -> FloatArray:
    inverses = np.linalg.inv(matrices)
    # Rounding leaves an inverse slightly asymmetric.
    symmetric: FloatArray = (inverses + inverses.transpose(0, 2, 1)) / 2
    return symmetric


def _log_jacobian(matrices: FloatArray) -> FloatArray:
    """Inverting a symmetric matrix has the Jacobian |S|^−(p + 1)."""
    p = matrices.shape[1]
    log_jacobians: FloatArray = -(p + 1) * np.linalg.slogdet(matrices).logabsdet
    return log_jacobians


def _mean(dof: FloatArray, scales: FloatArray) -> FloatArray:
    """Ψ / (ν − p − 1), which exists only for ν > p + 1."""
    p = scales.shape[1]
    divisors = np.where(dof > p + 1, dof - p - 1, np.nan)
    means: FloatArray = _invert(scales) / divisors[:, None, None]
    return means


FAMILY = Family(
    name="inverse-wishart",
    to_wishart=_invert,
    from_wishart=_invert,
    log_jacobian=_log_jacobian,
    mean=_mean,
)
