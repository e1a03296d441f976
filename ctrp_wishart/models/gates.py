"""The gate: how covariates set each component's prior probability.

A plain mixture is the gate that has an intercept alone.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import log_softmax

from ctrp_wishart.errors import InputError
from ctrp_wishart.models.validation import as_numbers


@dataclass(frozen=True)
class Gate:
    """Covariates on the standard scale on which gates are fitted, so that units do not matter."""

    names: list[str]
    centres: np.ndarray
    spreads: np.ndarray
    design: np.ndarray
    """(1 + q, n): a row of ones, then each standardised covariate."""

    @classmethod
    def from_covariates(cls, covariates: Any, n: int) -> "Gate":
        values, names = check_covariates(covariates, n)
        centres, spreads = values.mean(axis=0), values.std(axis=0)
        design = np.ones((1 + len(names), n))
        for column, name in enumerate(names):
            if spreads[column] <= 1e-12 * abs(centres[column]):
                raise InputError(
                    f"Covariate {name!r} is constant. Leave it out: the gate has its own intercept."
                )
            design[1 + column] = (values[:, column] - centres[column]) / spreads[column]
            if np.linalg.matrix_rank(design[: 2 + column], rtol=1e-7) < 2 + column:
                raise InputError(
                    f"Covariate {name!r} is collinear with the intercept and "
                    f"{', '.join(map(repr, names[:column]))}. Leave one of them out."
                )
        return cls(names, centres, spreads, design)

    @classmethod
    def constant(cls, n: int) -> "Gate":
        return cls.from_covariates(None, n)

    def in_user_units(self, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Intercepts (..., K) and slopes (..., K, q) from (..., K, 1 + q) standard coefficients.

        The last component becomes the reference.
        """
        referenced = coefficients - coefficients[..., -1:, :]
        slopes = referenced[..., 1:] / self.spreads
        return referenced[..., 0] - slopes @ self.centres, slopes


def log_gate(intercept: np.ndarray, coef: np.ndarray, covariates: np.ndarray) -> np.ndarray:
    """The (n, K) log probability of each component, given (n, q) covariates."""
    return log_softmax(intercept + covariates @ coef.T, axis=1)


def check_covariates(
    covariates: Any, n: int | None, fitted_names: list[str] | None = None
) -> tuple[np.ndarray, list[str]]:
    """Finite (n, q) covariates and their names; in the order of ``fitted_names`` if given."""
    table = _as_table(np.empty((n or 0, 0)) if covariates is None else covariates)
    if n is not None and len(table) != n:
        raise InputError(
            f"covariates has {len(table)} rows for {n} matrices. Give one row for each matrix."
        )
    if fitted_names is not None:
        unnamed = _default_names(table.shape[1])
        if len(fitted_names) == len(unnamed) and unnamed in (fitted_names, list(table.columns)):
            table.columns = fitted_names
        if sorted(table.columns) != sorted(fitted_names):
            raise InputError(
                f"The model was fitted with the covariates {fitted_names}, but got "
                f"{list(table.columns)}. Give the same columns as covariates=."
            )
        table = table[fitted_names]
    values = np.empty(table.shape)
    for column, name in enumerate(table.columns):
        values[:, column] = _finite_column(table[name], name)
    return values, list(table.columns)


def _default_names(q: int) -> list[str]:
    return [f"x{column}" for column in range(q)]


def _as_table(covariates: Any) -> pd.DataFrame:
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


def _finite_column(column: pd.Series, name: str) -> np.ndarray:
    try:
        values = column.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError(
            f"Covariate {name!r} is not numeric. Code it with pandas.get_dummies(drop_first=True)."
        ) from None
    if not np.isfinite(values).all():
        row = column.index[np.argmin(np.isfinite(values))]
        raise InputError(
            f"Covariate {name!r} is missing or infinite in row {row}. "
            "Fill it in, or leave out the item or the covariate."
        )
    return values
