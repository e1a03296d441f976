"""Updates of one component's ν and Σ."""

import math

import numpy as np

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.state import Target
from ctrp_wishart.models.numerics import cholesky_packed, log_multigamma


@compiled
def factor_posterior(target: Target, sums: np.ndarray, factor: np.ndarray) -> float:
    """Factorise Ψ₀ + the cluster's summed matrices, and return its log determinant."""
    packed = np.empty(len(target.scale))
    for index in range(len(packed)):
        packed[index] = target.scale[index] + sums[index]
    return cholesky_packed(packed, factor)


@compiled
def log_evidence(target: Target, sums: np.ndarray, log_det: float, dof: float) -> float:
    """log p(a cluster's matrices | ν) with Σ integrated out, up to the prior's constant."""
    p, half = target.p, (target.scale_dof + sums[-1] * dof) / 2
    data = (dof - p - 1) / 2 * sums[-2] - sums[-1] * log_multigamma(dof / 2, p)
    return data + log_multigamma(half, p) - half * log_det


@compiled
def cluster_evidence(target: Target, sums: np.ndarray, dof: float, factor: np.ndarray) -> float:
    """``log_evidence`` from the sums alone; ``factor`` is scratch space."""
    return log_evidence(target, sums, factor_posterior(target, sums, factor), dof)


@compiled
def log_dof_prior(target: Target, dof: float) -> float:
    return (target.dof_shape - 1) * math.log(dof) - target.dof_rate * dof


@compiled
def _log_excess_density(target: Target, sums: np.ndarray, log_det: float, x: float) -> float:
    if not -25 < x < 25:
        return -np.inf
    dof = target.p - 1 + math.exp(x)
    return log_evidence(target, sums, log_det, dof) + log_dof_prior(target, dof) + x


@compiled
def slice_dof(
    target: Target, sums: np.ndarray, log_det: float, dof: float, rng: np.random.Generator
) -> float:
    """Slice-sample log(ν − p + 1) given the labels alone."""
    x = math.log(dof - target.p + 1)
    level = _log_excess_density(target, sums, log_det, x) + math.log(rng.random())
    width = 6 / math.sqrt(1 + sums[-1] * len(target.scale) / 2)
    low = x - width * rng.random()
    high = low + width
    while _log_excess_density(target, sums, log_det, low) > level:
        low -= width
    while _log_excess_density(target, sums, log_det, high) > level:
        high += width
    for _ in range(100):
        proposal = low + (high - low) * rng.random()
        if _log_excess_density(target, sums, log_det, proposal) > level:
            return target.p - 1 + math.exp(proposal)
        low, high = (proposal, high) if proposal < x else (low, proposal)
    return dof


@compiled
def draw_precision(
    factor: np.ndarray, posterior_dof: float, natural: np.ndarray, rng: np.random.Generator
) -> float:
    """Draw Σ⁻¹ into ``natural`` by Bartlett's decomposition, and return log|Σ|."""
    p = len(factor)
    root = np.empty((p, p))
    log_det_scale = 0.0
    for column in range(p):
        for row in range(p - 1, -1, -1):
            value = rng.standard_normal() if row > column else 0.0
            if row == column:
                value = math.sqrt(2 * rng.standard_gamma((posterior_dof - row) / 2))
                log_det_scale += 2 * math.log(factor[row, row] / value)
            for inner in range(row + 1, p):
                value -= factor[inner, row] * root[inner, column]
            root[row, column] = value / factor[row, row]
    position = 0
    for row in range(p):
        for column in range(row + 1):
            total = 0.0
            for inner in range(p):
                total += root[row, inner] * root[column, inner]
            natural[position] = -total / 2 if row == column else -total
            position += 1
    return log_det_scale


@compiled
def set_dof_terms(natural: np.ndarray, p: int, dof: float, log_det_scale: float) -> None:
    natural[-2] = (dof - p - 1) / 2
    natural[-1] = -dof / 2 * (p * math.log(2) + log_det_scale) - log_multigamma(dof / 2, p)
