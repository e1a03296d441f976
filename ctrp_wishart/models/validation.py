"""Checks of what users give to an estimator."""

from typing import Any

import numpy as np

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.errors import InputError

# Loose enough for matrices that were computed in float32.
_SYMMETRY_TOLERANCE = 1e-5
_SMALLEST_EIGENVALUE = 1e-14


def check_matrices(matrices: Any, what: str = "matrices") -> np.ndarray:
    """An (n, p, p) float64 array of symmetric positive definite matrices, or an InputError."""
    stack = _stack(matrices, what)
    _refuse(~np.isfinite(stack).all(axis=(1, 2)), what, "holds NaN or infinity", "Fill its gaps")
    variances = np.diagonal(stack, axis1=1, axis2=2)
    not_definite = (
        "is not positive definite",
        "Estimate it from more samples than it has rows, shrink it towards its diagonal",
    )
    _refuse((variances <= 0).any(axis=1), what, *not_definite)
    deviations = np.sqrt(variances)
    correlations = stack / deviations[:, :, None] / deviations[:, None, :]
    asymmetry = np.abs(correlations - correlations.transpose(0, 2, 1)).max(axis=(1, 2))
    _refuse(asymmetry > _SYMMETRY_TOLERANCE, what, "is not symmetric", "Use (S + S.T) / 2")
    _refuse(np.linalg.eigvalsh(correlations)[:, 0] < _SMALLEST_EIGENVALUE, what, *not_definite)
    return (stack + stack.transpose(0, 2, 1)) / 2


def check_n_components(n_components: Any, n: int) -> int:
    if check_count(n_components, "n_components") > n:
        raise InputError(
            f"K is {n_components}, but there are only {n} matrices. Choose K of at most {n}."
        )
    return int(n_components)


def check_dof(dof: Any, n_components: int, p: int) -> np.ndarray:
    """One ν for each component, from one number or K."""
    try:
        values = np.broadcast_to(np.asarray(dof, dtype=float), (n_components,)).copy()
    except (TypeError, ValueError):
        raise InputError(f"dof is {dof!r}. Give one number, or {n_components}.") from None
    if not (np.isfinite(values) & (values > p - 1)).all():
        raise InputError(f"dof is {dof!r}. For {p} × {p} matrices give values above {p - 1}.")
    return values


def check_weights(weights: Any, n_components: int) -> np.ndarray:
    values = as_numbers(weights, "weights")
    if values.shape != (n_components,) or (values < 0).any() or not np.isclose(values.sum(), 1):
        raise InputError(f"weights is {weights!r}. Give {n_components} shares that sum to 1.")
    return values / values.sum()


def seed_sequence(random_state: Any) -> np.random.SeedSequence:
    """The root of a fit's random streams. None draws from the system, never from global state."""
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return np.random.SeedSequence(int.from_bytes(random_state.bytes(16), "little"))
    if random_state is None:
        return np.random.SeedSequence()
    return np.random.SeedSequence(check_count(random_state, "random_state", minimum=0))


def as_numbers(values: Any, what: str) -> np.ndarray:
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} is not an array of real numbers. Give numbers only.")


def _stack(matrices: Any, what: str) -> np.ndarray:
    if isinstance(matrices, list | tuple) or getattr(matrices, "dtype", None) == np.dtype(object):
        matrices = [as_numbers(item, f"{what}[{index}]") for index, item in enumerate(matrices)]
        for index, item in enumerate(matrices):
            if item.shape != matrices[0].shape:
                raise InputError(
                    f"{what}[{index}] has shape {item.shape}, but {what}[0] has "
                    f"{matrices[0].shape}. Give matrices of one size."
                )
    stack = as_numbers(matrices, what)
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or stack.size == 0:
        raise InputError(
            f"{what} has shape {stack.shape}. Give n square matrices as an (n, p, p) array, "
            "with the item axis first."
        )
    return stack


def _refuse(bad: Any, what: str, cause: str, remedy: str) -> None:
    if bad.any():
        first, *others = np.flatnonzero(bad)
        more = f" (so too {len(others)} more, from {what}[{others[0]}])" if others else ""
        raise InputError(f"{what}[{first}] {cause}{more}. {remedy}, or leave it out.")
