"""Checks of what users give to an estimator."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.types import BoolArray, FloatArray, Seed
from ctrp_wishart.errors import InputError

# Loose enough for matrices that were computed in float32.
_SYMMETRY_TOLERANCE = 1e-5
_SMALLEST_EIGENVALUE = 1e-14
_SAFE_EIGENVALUE = 1e-8
_SEED_BYTES = 16
_NOT_DEFINITE = "is not positive definite"
_MAKE_DEFINITE = "Estimate it from more samples than it has rows, shrink it towards its diagonal"


def check_matrices(matrices: ArrayLike, what: str = "matrices") -> FloatArray:
    """An (n, p, p) float64 array of symmetric positive definite matrices, or an InputError.

    ``what`` is the argument's name in messages.
    """
    stack = _stack(matrices, what)
    has_gaps = np.any(~np.isfinite(stack), axis=(1, 2))
    _refuse(has_gaps, what, "holds NaN or infinity", "Fill its gaps")
    variances = np.diagonal(stack, axis1=1, axis2=2)
    _refuse(np.any(variances <= 0, axis=1), what, _NOT_DEFINITE, _MAKE_DEFINITE)

    # Judging correlations makes the tolerances independent of the variables' units.
    deviations = np.sqrt(variances)
    correlations = stack / deviations[:, :, None] / deviations[:, None, :]
    asymmetry = np.abs(correlations - correlations.transpose(0, 2, 1)).max(axis=(1, 2))
    _refuse(asymmetry > _SYMMETRY_TOLERANCE, what, "is not symmetric", "Use (S + S.T) / 2")
    try:
        # This settles the usual case at a tenth of the eigenvalues' cost.
        np.linalg.cholesky(correlations - _SAFE_EIGENVALUE * np.eye(stack.shape[1]))
    except np.linalg.LinAlgError:
        smallest_eigenvalues = np.linalg.eigvalsh(correlations).min(axis=1)
        _refuse(smallest_eigenvalues < _SMALLEST_EIGENVALUE, what, _NOT_DEFINITE, _MAKE_DEFINITE)
    return (stack + stack.transpose(0, 2, 1)) / 2


def check_n_components(n_components: int, n: int) -> int:
    """K as a whole number from 1 to the number of matrices, ``n``."""
    if check_count(n_components, "n_components") > n:
        raise InputError(
            f"K is {n_components}, but there are only {n} matrices. Choose K of at most {n}."
        )
    return int(n_components)


def check_dof(dof: ArrayLike, n_components: int, p: int) -> FloatArray:
    """One ν for each component, from one number or K."""
    try:
        values = np.broadcast_to(np.asarray(dof, dtype=float), (n_components,)).copy()
    except (TypeError, ValueError):
        raise InputError(f"dof is {dof!r}. Give one number, or {n_components}.") from None
    if not (np.isfinite(values) & (values > p - 1)).all():
        raise InputError(f"dof is {dof!r}. For {p} × {p} matrices give values above {p - 1}.")
    return values


def positive_per_component(given: ArrayLike, n_components: int, what: str) -> FloatArray:
    """K positive numbers, from one or K. ``what`` is the argument's name in messages."""
    values = as_numbers(given, what)
    has_right_shape = values.shape in ((), (n_components,))
    if not (has_right_shape and np.isfinite(values).all() and (values > 0).all()):
        raise InputError(
            f"{what} is {given!r}. Give one number above 0, "
            f"or one for each of the {n_components} components."
        )
    return np.full(n_components, values)


def check_weights(weights: ArrayLike, n_components: int) -> FloatArray:
    """K shares that sum to 1."""
    values = as_numbers(weights, "weights")
    if values.shape != (n_components,) or (values < 0).any() or not np.isclose(values.sum(), 1):
        raise InputError(f"weights is {weights!r}. Give {n_components} shares that sum to 1.")
    return values / float(values.sum())


def seed_sequence(random_state: Seed) -> np.random.SeedSequence:
    """The root of a fit's random streams. None draws from the system, never from global state."""
    if isinstance(random_state, np.random.Generator | np.random.RandomState):
        return np.random.SeedSequence(int.from_bytes(random_state.bytes(_SEED_BYTES), "little"))
    if random_state is None:
        return np.random.SeedSequence()
    return np.random.SeedSequence(check_count(random_state, "random_state", minimum=0))


def as_numbers(values: ArrayLike, what: str) -> FloatArray:
    """A float64 array of any shape, or an InputError that calls the argument ``what``."""
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what} is not an array of real numbers. Give numbers only.")


def _stack(matrices: ArrayLike, what: str) -> FloatArray:
    holds_objects = getattr(matrices, "dtype", None) == np.dtype(object)
    if isinstance(matrices, list | tuple) or (holds_objects and isinstance(matrices, Iterable)):
        matrices = _of_one_shape(matrices, what)
    stack = as_numbers(matrices, what)
    if stack.ndim != 3 or stack.shape[1] != stack.shape[2] or stack.size == 0:
        raise InputError(
            f"{what} has shape {stack.shape}. Give n square matrices as an (n, p, p) array, "
            "with the item axis first."
        )
    return stack


def _of_one_shape(matrices: Iterable[ArrayLike], what: str) -> list[FloatArray]:
    """Convert one at a time, so that a message can name the matrix at fault."""
    arrays = [as_numbers(item, f"{what}[{index}]") for index, item in enumerate(matrices)]
    for index, array in enumerate(arrays):
        if array.shape != arrays[0].shape:
            raise InputError(
                f"{what}[{index}] has shape {array.shape}, but {what}[0] has "
                f"{arrays[0].shape}. Give matrices of one size."
            )
    return arrays


def _refuse(bad: BoolArray, what: str, cause: str, remedy: str) -> None:
    if bad.any():
        first, *others = np.flatnonzero(bad)
        more = f" (so too {len(others)} more, from {what}[{others[0]}])" if others else ""
        raise InputError(f"{what}[{first}] {cause}{more}. {remedy}, or leave it out.")
