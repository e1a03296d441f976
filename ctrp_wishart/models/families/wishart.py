"""The experts of Mai and Zhao: S itself is Wishart(ν, Σ), with mean νΣ."""

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.families.family import Family


def _unchanged(matrices: FloatArray) -> FloatArray:
    return matrices


def _log_jacobian(matrices: FloatArray) -> FloatArray:
    return np.zeros(len(matrices))


def _mean(dof: FloatArray, scales: FloatArray) -> FloatArray:
    return scales * dof[:, None, None]


FAMILY = Family(
    name="wishart",
    to_wishart=_unchanged,
    from_wishart=_unchanged,
    log_jacobian=_log_jacobian,
    mean=_mean,
)
