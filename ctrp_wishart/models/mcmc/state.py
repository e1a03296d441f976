"""What the compiled samplers read and write.

The model, for n matrices Sᵢ of size p × p, with labels zᵢ among K components::

    Sᵢ | zᵢ = k  ~  Wishart(νₖ, Σₖ)
    Σₖ           ~  inverse Wishart(ν₀, Ψ₀)
    νₖ           ~  Gamma(shape, rate), above p − 1
    P(zᵢ = k)    =  πₖ, with π ~ Dirichlet(α₁, α₂, …)               in a mixture
    P(zᵢ = k)    ∝  exp(βₖ · xᵢ), with β normal and the last βₖ = 0   in a mixture of experts

Features and natural parameters are laid out as in ``models/wishart.py``. A *term* is one entry of
xᵢ: the constant 1, then the covariates.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.starts import one_hot
from ctrp_wishart.models.wishart import COUNT

INTERCEPT = 0
"""The place of the constant among the gate's terms."""

# Every proposal's width until warm-up tunes it.
_FIRST_WIDTH = 0.3


class Target(NamedTuple):
    """The data and the prior, which together are the posterior to sample."""

    features: FloatArray
    """(features, n): each matrix's sufficient statistics."""
    design: FloatArray
    """(terms, n): a row of ones, then the standardised covariates, if any."""
    p: int
    """The matrices' size."""
    experts: bool
    """Whether the gate is a softmax of the covariates, rather than constant weights."""
    fixed_dof: bool
    """Whether ν stays where the chain starts."""
    scale_dof: float
    """ν₀."""
    scale: FloatArray
    """Ψ₀, as a packed lower triangle."""
    dof_shape: float
    """The shape of ν's Gamma prior."""
    dof_rate: float
    """The rate of ν's Gamma prior."""
    concentration: FloatArray
    """(K,): α. All ones for experts, which do not use it."""
    gate_precision: FloatArray
    """The prior precision of the free coefficients: the first K − 1 rows of β, end to end."""
    set_dof_widths: FloatArray
    """(K,): the user's widths of the random walk on log ν. Empty if they are to be tuned."""
    set_gate_widths: FloatArray
    """(K,): the user's widths of the random walk on β. Empty if they are to be tuned."""
    gate_directions: FloatArray
    """(terms, terms): the random walk on βₖ steps by its width times this times normal noise."""


class State(NamedTuple):
    """One chain's position. The moves change its arrays in place."""

    labels: IntArray
    """(n,): each item's component."""
    sums: FloatArray
    """(K, features): each cluster's summed features, kept in step with ``labels``."""
    dof: FloatArray
    """(K,): ν."""
    natural: FloatArray
    """(K, features): the natural parameters, which hold Σ."""
    coefficients: FloatArray
    """(K, terms): β. A mixture keeps log π in its one column."""
    gate_widths: FloatArray
    """(K,): the random walk's width for each βₖ. The Hamiltonian move's step takes one place."""
    dof_widths: FloatArray
    """(K,): the random walk's width for each log νₖ."""
    scores: FloatArray
    """(K, n): scratch space for each item's probabilities."""


class Draws(NamedTuple):
    """What a chain records, one row a sweep."""

    dof: FloatArray
    """(draws, K): ν."""
    natural: FloatArray
    """(draws, K, features): the natural parameters."""
    coefficients: FloatArray
    """(draws, K, terms): as in ``State``."""
    sizes: FloatArray
    """(draws, K): the number of items in each cluster."""
    log_likelihood: FloatArray
    """(draws,): of all the matrices, with the labels summed out."""
    labels: NDArray[np.int16]
    """(draws, n): each item's component. It has no columns unless the labels are kept."""

    @classmethod
    def empty(cls, n_draws: int, state: State, keep_labels: bool = False) -> "Draws":
        """Unfilled room for ``n_draws`` draws of a chain shaped like ``state``."""
        n_labels = len(state.labels) if keep_labels else 0
        return cls(
            dof=np.empty((n_draws, *state.dof.shape)),
            natural=np.empty((n_draws, *state.natural.shape)),
            coefficients=np.empty((n_draws, *state.coefficients.shape)),
            sizes=np.empty((n_draws, *state.dof.shape)),
            log_likelihood=np.empty(n_draws),
            labels=np.empty((n_draws, n_labels), dtype=np.int16),
        )

    @classmethod
    def stacked(cls, parts: list["Draws"]) -> "Draws":
        """The rows of these parts, one part after another."""
        return cls._make(np.concatenate(field) for field in zip(*parts, strict=True))

    def between(self, start: int, stop: int) -> "Draws":
        """A view of these rows: what is written to it is written here."""
        return Draws._make(array[start:stop] for array in self)

    def at(self, rows: IntArray) -> "Draws":
        """A copy of these rows."""
        return Draws._make(array[rows] for array in self)


def component_kinds(target: Target, dof: FloatArray | None) -> IntArray:
    """(K,) numbers from 0, equal for components with the same α and the same fixed ν, if any."""
    traits = [target.concentration]
    if target.fixed_dof and dof is not None:
        traits.append(dof)
    _, kinds = np.unique(np.column_stack(traits), axis=0, return_inverse=True)
    return kinds.ravel()


def initial_state(target: Target, labels: IntArray, dof: FloatArray) -> State:
    """A state with these labels and ν, and a gate that follows the clusters' sizes.

    Σ is left unset, since a sweep draws it before reading it.
    """
    n_components = len(dof)
    sums = one_hot(labels, n_components) @ target.features.T
    padded_sizes = sums[:, COUNT] + 1
    reference_size = padded_sizes[n_components - 1]  # The last component's β is zero.
    coefficients = np.zeros((n_components, len(target.design)))
    coefficients[:, INTERCEPT] = np.log(padded_sizes / reference_size)
    return State(
        labels=labels.copy(),
        sums=sums,
        dof=dof.copy(),
        natural=np.zeros_like(sums),
        coefficients=coefficients,
        gate_widths=_first_widths(target.set_gate_widths, n_components),
        dof_widths=_first_widths(target.set_dof_widths, n_components),
        scores=np.empty((n_components, len(labels))),
    )


def _first_widths(set_widths: FloatArray, n_components: int) -> FloatArray:
    if len(set_widths):
        return set_widths.copy()
    return np.full(n_components, _FIRST_WIDTH)
