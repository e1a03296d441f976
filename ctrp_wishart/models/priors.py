"""Priors of the Bayesian estimators."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc.state import Target
from ctrp_wishart.models.model_file import savable
from ctrp_wishart.models.validation import as_numbers, check_matrices, positive_per_component
from ctrp_wishart.models.wishart import wishart_features


@savable
@dataclass(frozen=True, kw_only=True)
class Prior:
    """The prior of the Bayesian estimators. Its defaults scale with the data.

    As in Mai and Zhao, each component has Σ ~ inverse Wishart(ν₀, Ψ₀) and ν ~ Gamma(shape, rate),
    cut off below p − 1. A mixture's weights are Dirichlet, and a gate's coefficients are normal
    around 0. The values are checked when a model is fitted.

    Parameters
    ----------
    scale_dof : float, optional
        ν₀, above p − 1. By default p + 2, which makes Ψ₀ the prior mean of Σ.
    scale : float or array-like of shape (p, p), optional
        Ψ₀, as a matrix or a multiple of the identity. By default the data's mean matrix divided
        by shape / rate, the mean of ν's Gamma.
    dof_shape : float, default 2.0
        The shape of ν's Gamma.
    dof_rate : float, optional
        The rate of ν's Gamma. By default such that its mean is 5p + 10.
    concentration : float or array-like of shape (K,), default 1.0
        The Dirichlet parameter of the weights: one for all, or one for each component.
        Components whose values differ keep their places in the results, and the chains start
        with the larger clusters at the larger values. A mixture of experts does not use it.
    gate_sd : float, default 2.5
        The standard deviation of the gate's coefficients. A plain mixture does not use it.
    standardise_gate : bool, default True
        True: ``gate_sd`` is for the contrast of any two components, on standardised covariates.
        False: for each coefficient against the last component, in the covariates' own units.

    Attributes
    ----------
    scale_dof, scale, dof_shape, dof_rate, concentration, gate_sd, standardise_gate
        The parameters as given. None stays None, since its value depends on the data.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> model = cw.BayesianWishartMoE(3, prior=cw.Prior(gate_sd=1.0))
    >>> model.prior.gate_sd, cw.Prior.paper().gate_sd
    (1.0, 10.0)
    """

    scale_dof: float | None = None
    scale: ArrayLike | None = None
    dof_shape: float = 2.0
    dof_rate: float | None = None
    concentration: ArrayLike = 1.0
    gate_sd: float = 2.5
    standardise_gate: bool = True

    @classmethod
    def paper(cls) -> "Prior":
        """Make the prior of Mai and Zhao's CTRP analysis.

        It does not scale with the data: its Ψ₀ = I outweighs matrices with small eigenvalues.

        Returns
        -------
        Prior
            ν₀ = p + 2, Ψ₀ = I, ν ~ Gamma(2, rate 0.2), Dirichlet(1) weights, and N(0, 10²)
            coefficients in the covariates' own units.
        """
        return cls(scale=1.0, dof_rate=0.2, gate_sd=10.0, standardise_gate=False)


def posterior_target(
    prior: Prior, matrices: FloatArray, gate: Gate, k: int, *, experts: bool, fixed_dof: bool
) -> Target:
    """What the samplers need: the data, and the prior with its defaults filled in and checked.

    ``k`` is the number of components, ``experts`` whether the weights follow the gate, and
    ``fixed_dof`` whether ν stays at its starting values.
    """
    if not isinstance(prior, Prior):
        raise InputError(f"prior is {prior!r}. Give a Prior, such as Prior() or Prior.paper().")
    p = matrices.shape[1]
    shape = _above(prior.dof_shape, 0, "dof_shape")
    default_mean_dof = 5 * p + 10
    rate = shape / default_mean_dof if prior.dof_rate is None else prior.dof_rate
    rate = _above(rate, 0, "dof_rate")
    scale_dof = p + 2 if prior.scale_dof is None else prior.scale_dof
    # A component's mean is νΣ, so this default centres it on the data's mean.
    scale = matrices.mean(axis=0) * rate / shape if prior.scale is None else prior.scale
    concentration = positive_per_component(prior.concentration, k, "The prior's concentration")
    return Target(
        features=wishart_features(matrices),
        design=gate.design,
        p=p,
        experts=experts,
        fixed_dof=fixed_dof,
        scale_dof=_above(scale_dof, p - 1, "scale_dof"),
        scale=_packed_scale(scale, p),
        dof_shape=shape,
        dof_rate=rate,
        concentration=np.ones(k) if experts else concentration,
        gate_precision=_gate_precision(prior, gate, k),
        set_dof_widths=np.empty(0),
        set_gate_widths=np.empty(0),
        gate_directions=np.eye(len(gate.design)),
    )


def _packed_scale(given: ArrayLike, p: int) -> FloatArray:
    scale = as_numbers(given, "The prior's scale")
    if scale.ndim == 0:
        scale = scale * np.eye(p)
    if scale.shape != (p, p):
        raise InputError(f"The prior's scale is not {p} × {p}. Give such a matrix, or a number.")
    stack_of_one = check_matrices(scale[None], "The prior's scale")
    rows, columns = np.tril_indices(p)
    packed: FloatArray = stack_of_one[0, rows, columns]
    return packed


def _gate_precision(prior: Prior, gate: Gate, k: int) -> FloatArray:
    """The precision of the first K − 1 components' coefficients, on the standard scale."""
    if prior.standardise_gate:
        # K independent coefficients of variance 1/2 have contrasts with the last whose
        # covariance is (I + 11ᵀ)/2. This is its inverse, and it favours no component.
        between_components = 2 * (np.eye(k - 1) - 1 / k)
        between_terms = np.eye(len(gate.design))
    else:
        # The user's coefficients are to_user @ the standard ones, and are independent.
        to_user = np.diag([1.0, *(1 / gate.spreads)])
        to_user[0, 1:] = -gate.centres / gate.spreads
        between_components = np.eye(k - 1)
        between_terms = to_user.T @ to_user
    variance = _above(prior.gate_sd, 0, "gate_sd") ** 2
    return np.asarray(np.kron(between_components, between_terms) / variance, dtype=np.float64)


def _above(value: float, bound: float, name: str) -> float:
    number = as_numbers(value, f"The prior's {name}")
    if number.ndim or not bound < number < np.inf:
        raise InputError(f"The prior's {name} is {value!r}. Give one number above {bound}.")
    return float(number)
