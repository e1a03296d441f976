"""What the compiled samplers read and write."""

from typing import NamedTuple

import numpy as np


class Target(NamedTuple):
    """The data and the prior. ``scale`` is packed."""

    features: np.ndarray
    design: np.ndarray
    p: int
    experts: bool
    fixed_dof: bool
    scale_dof: float
    scale: np.ndarray
    dof_shape: float
    dof_rate: float
    concentration: float
    gate_precision: np.ndarray


class State(NamedTuple):
    """One chain's position. A plain mixture's ``coefficients`` are its log weights."""

    labels: np.ndarray
    sums: np.ndarray
    """Each component's summed features; the last is its size."""
    dof: np.ndarray
    natural: np.ndarray
    coefficients: np.ndarray
    widths: np.ndarray
    """(2, K) proposal widths of the gate and of ν, adapted during warm-up."""
    scores: np.ndarray
    """(K, n) scratch space."""


class Draws(NamedTuple):
    dof: np.ndarray
    natural: np.ndarray
    coefficients: np.ndarray
    sizes: np.ndarray
    log_likelihood: np.ndarray

    @classmethod
    def empty(cls, n_draws: int, state: State) -> "Draws":
        parts = state.dof, state.natural, state.coefficients, state.dof, np.zeros(())
        return cls(*(np.empty((n_draws, *part.shape)) for part in parts))
