"""Priors of the Bayesian estimators."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ctrp_wishart.errors import InputError
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc.state import Target
from ctrp_wishart.models.saving import savable
from ctrp_wishart.models.validation import as_numbers, check_matrices
from ctrp_wishart.models.wishart import wishart_features


@savable
@dataclass(frozen=True, kw_only=True)
class Prior:
    """Σ ~ inverse Wishart, ν ~ Gamma above p − 1, weights ~ Dirichlet, the gate normal."""

    scale_dof: float | None = None
    """ν₀; by default p + 2."""
    scale: Any = None
    """Ψ₀: a matrix, or a multiple of I. By default the mean matrix over ν's prior mean."""
    dof_shape: float = 2.0
    dof_rate: float | None = None
    """By default such that ν's prior mean is 5p + 10."""
    concentration: float = 1.0
    gate_sd: float = 2.5
    standardise_gate: bool = True
    """True: ``gate_sd`` is for the contrast of any two components, on standardised covariates.
    False: for each coefficient against the last component, in the covariates' own units."""

    @classmethod
    def paper(cls) -> "Prior":
        """The prior of Mai and Zhao's CTRP analysis, which does not scale with the data."""
        return cls(scale=1.0, dof_rate=0.2, gate_sd=10.0, standardise_gate=False)


def posterior_target(
    prior: Prior, matrices: np.ndarray, gate: Gate, k: int, *, experts: bool, fixed_dof: bool
) -> Target:
    if not isinstance(prior, Prior):
        raise InputError(f"prior is {prior!r}. Give a Prior, such as Prior() or Prior.paper().")
    p = matrices.shape[1]
    shape = _above(prior.dof_shape, 0, "dof_shape")
    rate = _above(shape / (5 * p + 10) if prior.dof_rate is None else prior.dof_rate, 0, "dof_rate")
    scale = matrices.mean(axis=0) * rate / shape if prior.scale is None else prior.scale
    scale = as_numbers(scale, "The prior's scale")
    scale = scale * np.eye(p) if scale.ndim == 0 else scale
    if scale.shape != (p, p):
        raise InputError(f"The prior's scale is not {p} × {p}. Give such a matrix, or a number.")
    width = len(gate.design)
    if prior.standardise_gate:
        precision = np.kron(2 * (np.eye(k - 1) - 1 / k), np.eye(width))
    else:
        to_user = np.diag([1.0, *(1 / gate.spreads)])
        to_user[0, 1:] = -gate.centres / gate.spreads
        precision = np.kron(np.eye(k - 1), to_user.T @ to_user)
    return Target(
        features=wishart_features(matrices),
        design=gate.design,
        p=p,
        experts=experts,
        fixed_dof=fixed_dof,
        scale_dof=_above(p + 2 if prior.scale_dof is None else prior.scale_dof, p - 1, "scale_dof"),
        scale=check_matrices(scale[None], "The prior's scale")[0][np.tril_indices(p)],
        dof_shape=shape,
        dof_rate=rate,
        concentration=_above(prior.concentration, 0, "concentration"),
        gate_precision=precision / _above(prior.gate_sd, 0, "gate_sd") ** 2,
    )


def _above(value: Any, bound: float, name: str) -> float:
    number = as_numbers(value, f"The prior's {name}")
    if number.ndim or not bound < number < np.inf:
        raise InputError(f"The prior's {name} is {value!r}. Give one number above {bound}.")
    return float(number)
