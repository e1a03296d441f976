"""A cluster's evidence: the density of its matrices given ν, with Σ integrated out.

The inverse Wishart prior is conjugate. For a cluster of m matrices::

    Σ | S₁ … Sₘ, ν  ~  inverse Wishart(ν*, Ψ*),    ν* = ν₀ + mν,    Ψ* = Ψ₀ + ∑ Sᵢ

The evidence is the likelihood times the prior over this posterior. Σ and the powers of 2 cancel::

    log p(S₁ … Sₘ | ν)  =  (ν − p − 1)/2 · ∑ log|Sᵢ|  −  m log Γₚ(ν/2)
                           + log Γₚ(ν*/2)  −  ν*/2 · log|Ψ*|
                           − log Γₚ(ν₀/2)  +  ν₀/2 · log|Ψ₀|

The last line is the same for every cluster and every ν, so it is left out.
"""

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.state import Target
from ctrp_wishart.models.numerics import cholesky_in_place, log_multigamma
from ctrp_wishart.models.wishart import COUNT, LOG_DET


@compiled
def factor_posterior(target: Target, sums: FloatArray, factor: FloatArray) -> float:
    """Put the Cholesky factor of one cluster's Ψ* into ``factor``, and return log|Ψ*|."""
    position = 0
    for row in range(target.p):
        for column in range(row + 1):
            factor[row, column] = target.scale[position] + sums[position]
            position += 1
    return cholesky_in_place(factor)


@compiled
def log_evidence(target: Target, sums: FloatArray, log_det: float, dof: float) -> float:
    """The log evidence of a cluster with these summed features; ``log_det`` is log|Ψ*|."""
    p = target.p
    half_posterior_dof: float = (target.scale_dof + sums[COUNT] * dof) / 2
    of_data: float = (dof - p - 1) / 2 * sums[LOG_DET] - sums[COUNT] * log_multigamma(dof / 2, p)
    return of_data + log_multigamma(half_posterior_dof, p) - half_posterior_dof * log_det


@compiled
def cluster_evidence(target: Target, sums: FloatArray, dof: float, factor: FloatArray) -> float:
    """``log_evidence`` from the sums alone; ``factor`` is (p, p) scratch space."""
    log_det = factor_posterior(target, sums, factor)
    return log_evidence(target, sums, log_det, dof)
