"""The gate: how covariates set each component's prior probability.

π_ik = exp(β_k · x_i) / Σ_l exp(β_l · x_i), with β_K = 0 (Mai and Zhao, "Mixture-of-Experts Wishart
model"). A plain mixture is the gate that has an intercept alone.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import log_softmax

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.validation import as_numbers

# A spread this small beside the mean is rounding error.
_CONSTANT_TOLERANCE = 1e-12
_COLLINEAR_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Gate:
    """Covariates on the standard scale on which gates are fitted, so that units do not matter."""

    names: list[str]
    centres: FloatArray
    spreads: FloatArray
    design: FloatArray
    """(1 + q, n): a row of ones, then each standardised covariate."""

    @classmethod
    def from_covariates(cls, covariates: ArrayLike | None, n: int) -> "Gate":
        """Standardise n rows of covariates, refusing any that is constant or collinear."""
        values, names = check_covariates(covariates, n)
        centres = values.mean(axis=0)
        spreads = values.std(axis=0)
        design = np.ones((1 + len(names), n))
        for column, name in enumerate(names):
            if spreads[column] <= _CONSTANT_TOLERANCE * abs(centres[column]):
                raise InputError(
                    f"Covariate {name!r} is constant. Leave it out: the gate has its own intercept."
                )
            design[1 + column] = (values[:, column] - centres[column]) / spreads[column]
            rows_so_far = design[: 2 + column]
            if np.linalg.matrix_rank(rows_so_far, rtol=_COLLINEAR_TOLERANCE) < len(rows_so_far):
                raise InputError(
                    f"Covariate {name!r} is collinear with the intercept and "
                    f"{', '.join(map(repr, names[:column]))}. Leave one of them out."
                )
        return cls(names, centres, spreads, design)

    @classmethod
    def constant(cls, n: int) -> "Gate":
        """The gate of a plain mixture of n items."""
        return cls.from_covariates(None, n)

    @property
    def covariates(self) -> FloatArray:
        """The (n, q) covariates in the user's units."""
        return self.design[1:].T * self.spreads + self.centres

    def in_user_units(self, coefficients: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Intercepts (..., K) and slopes (..., K, q) from (..., K, 1 + q) standard coefficients.

        The last component becomes the reference.
        """
        referenced = coefficients - coefficients[..., -1:, :]
        slopes = referenced[..., 1:] / self.spreads
        return referenced[..., 0] - slopes @ self.centres, slopes


def log_gate(intercept: FloatArray, coef: FloatArray, covariates: FloatArray) -> FloatArray:
    """The (n, K) log probability of each component, given (n, q) covariates."""
    log_probabilities: FloatArray = log_softmax(intercept + covariates @ coef.T, axis=1)
    return log_probabilities


def check_covariates(
    covariates: ArrayLike | None, n: int | None, fitted_names: list[str] | None = None
) -> tuple[FloatArray, list[str]]:
    """Finite (n, q) covariates and their names; in the order of ``fitted_names`` if given.

    ``n`` is the number of rows to insist on, if any. No covariates give q = 0.
    """
    table = _as_table(np.empty((n or 0, 0)) if covariates is None else covariates)
    if n is not None and len(table) != n:
        raise InputError(
            f"covariates has {len(table)} rows for {n} matrices. Give one row for each matrix."
        )
    if fitted_names is not None:
        table = _in_fitted_order(table, fitted_names)
    values = np.empty(table.shape)
    for column, name in enumerate(table.columns):
        values[:, column] = _finite_column(table[name], name)
    return values, list(table.columns)


def _in_fitted_order(table: pd.DataFrame, fitted_names: list[str]) -> pd.DataFrame:
    """Match columns by name, or by position if the fit's or these have no names."""
    given_names = list(table.columns)
    unnamed = _default_names(len(given_names))
    if len(given_names) == len(fitted_names) and unnamed in (fitted_names, given_names):
        return table.set_axis(fitted_names, axis="columns")
    if sorted(given_names) != sorted(fitted_names):
        raise InputError(
            f"The model was fitted with the covariates {fitted_names}, but got "
            f"{given_names}. Give the same columns as covariates=."
        )
    return table[fitted_names]


def _default_names(q: int) -> list[str]:
    return [f"x{column}" for column in range(q)]


def _as_table(covariates: ArrayLike) -> pd.DataFrame:
    if isinstance(covariates, pd.Series) and covariates.name is not None:
        covariates = covariates.to_frame()
    if isinstance(covariates, pd.DataFrame):
        table = covariates.rename(columns=str)
        if table.columns.has_duplicates:
            name = table.columns[table.columns.duplicated()][0]
            raise InputError(f"Two covariates are named {name!r}. Rename or drop one.")
        return table
    values = as_numbers(covariates, "covariates")
    if values.ndim not in (1, 2):
        raise InputError(f"covariates has shape {values.shape}. Give an (n, q) table.")
    values = values[:, None] if values.ndim == 1 else values
    return pd.DataFrame(values, columns=_default_names(values.shape[1]))


def _finite_column(column: pd.Series, name: str) -> FloatArray:
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"Covariate {name!r} is not numeric. Code it with pandas.get_dummies(drop_first=True)."
        ) from None
    if not np.isfinite(values).all():
        row = column.index[int(np.argmin(np.isfinite(values)))]
        raise InputError(
            f"Covariate {name!r} is missing or infinite in row {row}. "
            "Fill it in, or leave out the item or the covariate."
        )
    return values
