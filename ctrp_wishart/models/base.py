"""What the four estimators share: checks, criteria, prediction, sampling and saving."""

import html
import warnings
from abc import ABC, abstractmethod
from os import PathLike
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import entr, logsumexp, softmax
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.types import FloatArray, IntArray, Seed
from ctrp_wishart.errors import FitWarning, InputError
from ctrp_wishart.models.gates import Gate, check_covariates, log_gate
from ctrp_wishart.models.saving import save_model
from ctrp_wishart.models.simulate import draw_from_components
from ctrp_wishart.models.validation import (
    check_dof,
    check_matrices,
    check_n_components,
    seed_sequence,
)
from ctrp_wishart.models.wishart import log_densities, wishart_features


class WishartEstimator(BaseEstimator, ABC):
    """A mixture of Wishart distributions. Subclasses say how it is fitted."""

    method: ClassVar[str]
    """em, em-moe, bayes or bayes-moe."""
    uses_covariates: ClassVar[bool] = False

    n_components: int
    dof: ArrayLike | None
    n_jobs: int | None
    random_state: Seed

    labels_: IntArray
    membership_: FloatArray
    dof_: FloatArray
    scales_: FloatArray
    weights_: FloatArray
    intercept_: FloatArray
    coef_: FloatArray
    n_parameters_: int
    log_likelihood_: float
    bic_: float
    icl_: float
    converged_: bool
    covariate_names_: list[str]
    warnings_: list[str]

    @abstractmethod
    def _fit(self, matrices: np.ndarray, gate: Gate, fixed_dof: np.ndarray | None) -> None:
        """Set dof_, scales_, weights_ and for experts intercept_ and coef_; add to warnings_."""

    def fit(self, matrices: Any, covariates: Any = None) -> Self:
        """Fit to (n, p, p) matrices. Experts take (n, q) covariates, without an intercept."""
        matrices = check_matrices(matrices)
        n, p, _ = matrices.shape
        n_components = check_n_components(self.n_components, n)
        fixed_dof = None if self.dof is None else check_dof(self.dof, n_components, p)
        self._refuse_unused(covariates)
        gate = Gate.from_covariates(covariates, n)

        # Fitting a copy leaves an earlier fit whole if this one fails or is interrupted.
        fitted = type(self)(**self.get_params(deep=False))
        fitted.warnings_ = []
        fitted.covariate_names_ = gate.names
        fitted._fit(matrices, gate, fixed_dof)
        fitted._set_criteria(*fitted._check_new_items(matrices, covariates))
        self.__dict__ = fitted.__dict__
        for message in self.warnings_:
            warnings.warn(message, FitWarning, stacklevel=2)
        return self

    def fit_predict(self, matrices: Any, covariates: Any = None) -> np.ndarray:
        """Fit, and return the labels."""
        return self.fit(matrices, covariates).labels_

    def predict(self, matrices: Any = None, covariates: Any = None) -> np.ndarray:
        """Each item's most probable component, from 0."""
        return self.predict_proba(matrices, covariates).argmax(axis=1)

    def predict_proba(self, matrices: Any = None, covariates: Any = None) -> np.ndarray:
        """The (n, K) membership probabilities. Without matrices, from the covariates alone."""
        if matrices is None and covariates is None:
            raise InputError("There is nothing to predict from. Give matrices or covariates.")
        return self._predict(*self._check_new_items(matrices, covariates))[0]

    def score_samples(self, matrices: Any, covariates: Any = None) -> np.ndarray:
        """Each matrix's log density."""
        return self._predict(*self._check_new_items(check_matrices(matrices), covariates))[1]

    def score(self, matrices: Any, covariates: Any = None) -> float:
        """The mean log density."""
        return float(self.score_samples(matrices, covariates).mean())

    def sample(
        self, n_samples: int | None = None, covariates: Any = None, random_state: Any = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Draw matrices and their labels from the point estimate, one per row of covariates.

        ``random_state`` defaults to the estimator's.
        """
        if n_samples is not None or covariates is None:
            n_samples = check_count(1 if n_samples is None else n_samples, "n_samples")
        values = self._check_new_covariates(covariates, n_samples)
        seed = seed_sequence(self.random_state if random_state is None else random_state)
        probabilities = np.exp(self._log_gate(values))
        return draw_from_components(
            probabilities, self.dof_, self.scales_, np.random.default_rng(seed)
        )

    def save(self, path: str | PathLike[str]) -> None:
        """Write the fitted model to one file that ``load_model`` reads. No pickle is involved."""
        check_is_fitted(self)
        save_model(self, path)

    def _predict(
        self, features: np.ndarray | None, covariates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Membership probabilities and log densities; by default at the point estimate."""
        return self._predict_at_estimate(features, covariates)

    def _predict_at_estimate(
        self, features: np.ndarray | None, covariates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        joint = self._log_gate(covariates)
        if features is not None:
            joint = joint + log_densities(features, self.dof_, self.scales_)
        return softmax(joint, axis=1), logsumexp(joint, axis=1)

    def _log_gate(self, covariates: np.ndarray) -> np.ndarray:
        if self.uses_covariates:
            return log_gate(self.intercept_, self.coef_, covariates)
        with np.errstate(divide="ignore"):
            return np.tile(np.log(self.weights_), (len(covariates), 1))

    def _set_criteria(self, features: np.ndarray | None, covariates: np.ndarray) -> None:
        n, q = covariates.shape
        n_components, p, _ = self.scales_.shape
        self.membership_ = self._predict(features, covariates)[0]
        self.labels_ = self.membership_.argmax(axis=1)
        responsibilities, log_density = self._predict_at_estimate(features, covariates)
        per_component = p * (p + 1) // 2 + (self.dof is None)
        self.n_parameters_ = n_components * per_component + (n_components - 1) * (1 + q)
        self.log_likelihood_ = float(log_density.sum())
        self.bic_ = float(-2 * self.log_likelihood_ + self.n_parameters_ * np.log(n))
        self.icl_ = float(self.bic_ + 2 * entr(responsibilities).sum())

    def _check_new_items(
        self, matrices: Any, covariates: Any
    ) -> tuple[np.ndarray | None, np.ndarray]:
        if matrices is None:
            return None, self._check_new_covariates(covariates, None)
        matrices = check_matrices(matrices)
        values = self._check_new_covariates(covariates, len(matrices))
        given, fitted = matrices.shape[1], self.scales_.shape[1]
        if given != fitted:
            raise InputError(
                f"The matrices are {given} × {given}, but the model was fitted to "
                f"{fitted} × {fitted}. Give matrices over the same variables."
            )
        return wishart_features(matrices), values

    def _check_new_covariates(self, covariates: Any, n: int | None) -> np.ndarray:
        check_is_fitted(self)
        self._refuse_unused(covariates)
        return check_covariates(covariates, n, self.covariate_names_)[0]

    def _refuse_unused(self, covariates: Any) -> None:
        if covariates is not None and not self.uses_covariates:
            name = type(self).__name__
            raise InputError(
                f"{name} takes no covariates. Leave them out, or use "
                f"{name.replace('Mixture', 'MoE')}."
            )

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        return {"text/plain": repr(self), "text/html": self._repr_html_()}

    def _repr_html_(self) -> str:
        """In a notebook, a fitted model shows its components."""
        lines = [repr(self)]
        if hasattr(self, "labels_"):
            sizes = np.bincount(self.labels_, minlength=len(self.dof_))
            table = pd.DataFrame({"items": sizes, "weight": self.weights_, "dof": self.dof_})
            lines += [
                f"log-likelihood {self.log_likelihood_:.1f}, "
                f"BIC {self.bic_:.1f}, ICL {self.icl_:.1f}",
                table.round(3).reset_index(names="component").to_string(index=False),
                *self.warnings_,
            ]
        return "<pre>" + html.escape("\n".join(lines)) + "</pre>"
