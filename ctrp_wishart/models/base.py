"""What the four estimators share: checks, criteria, prediction, sampling and saving."""

import html
import warnings
from abc import ABC, abstractmethod
from copy import copy
from typing import ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import entr
from sklearn.base import BaseEstimator
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_is_fitted

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.types import FilePath, FloatArray, IntArray, Seed
from ctrp_wishart.errors import FitWarning, InputError
from ctrp_wishart.models.families import find_family
from ctrp_wishart.models.gates import Gate, check_covariates, log_gate
from ctrp_wishart.models.items import Items, Prediction
from ctrp_wishart.models.model_file import write_model_file
from ctrp_wishart.models.second_argument import accepts_y
from ctrp_wishart.models.simulate import draw_from_components
from ctrp_wishart.models.validation import (
    check_dof,
    check_matrices,
    check_n_components,
    seed_sequence,
)
from ctrp_wishart.models.wishart import log_densities

# To scikit-learn's routing, the matrices are the data and the covariates are wanted metadata.
_REQUESTS = {"matrices": UNUSED, "covariates": True}


class WishartEstimator(BaseEstimator, ABC):  # type: ignore[misc]  # scikit-learn has no types.
    """A mixture of Wishart distributions. Subclasses say how it is fitted.

    ``WishartMixture`` explains the settings and fitted attributes that all four share.
    """

    method: ClassVar[str]
    """em, em-moe, bayes or bayes-moe."""
    uses_covariates: ClassVar[bool] = False
    """Whether the weights depend on covariates, as in a mixture of experts."""

    __metadata_request__fit = _REQUESTS
    __metadata_request__predict = _REQUESTS
    __metadata_request__predict_proba = _REQUESTS
    # A Pipeline always routes sample_weight=None to score, and fails if no step knows the name.
    __metadata_request__score = _REQUESTS | {"sample_weight": None}

    n_components: int
    family: str = "wishart"  # Pickles of release 0.1.0 hold no family, and find it here.
    dof: ArrayLike | None
    n_jobs: int | None
    random_state: Seed

    labels_: IntArray
    membership_: FloatArray
    weights_: FloatArray
    dof_: FloatArray
    scales_: FloatArray
    intercept_: FloatArray
    coef_: FloatArray
    covariate_names_: list[str]
    n_parameters_: int
    log_likelihood_: float
    bic_: float
    icl_: float
    converged_: bool
    warnings_: list[str]
    # The setting ``family`` may change after the fit. The default serves pickles, as above.
    _fitted_family: str = "wishart"

    @abstractmethod
    def _fit(
        self, matrices: FloatArray, log_jacobian: float, gate: Gate, fixed_dof: FloatArray | None
    ) -> None:
        """Set dof_, scales_, weights_ and for experts intercept_ and coef_; add to warnings_.

        ``matrices`` have been through the family's map, so they are Wishart distributed.
        ``log_jacobian`` is that map's, summed: it belongs in every log-likelihood that is kept.
        """

    @accepts_y
    def fit(
        self,
        matrices: ArrayLike,
        covariates: ArrayLike | None = None,
        *,
        y: ArrayLike | None = None,
    ) -> Self:
        """Fit the model.

        Parameters
        ----------
        matrices : array-like of shape (n, p, p)
            Symmetric positive definite matrices, one for each item.
        covariates : DataFrame or array-like of shape (n, q), optional
            Numbers that may predict an item's component, without a column of ones. Only a
            mixture of experts takes them. Rows are matched to the matrices by position.
        y : array-like, optional
            Ignored. So is a second argument given by position, to a plain mixture or beside
            ``covariates=``.

        Returns
        -------
        self
            The fitted estimator.

        Raises
        ------
        InputError
            If the data or a setting cannot be used. An earlier fit is then left whole.

        Warns
        -----
        FitWarning
            For each trouble that is recorded in ``warnings_``, and if covariates that are given
            by position look like class labels.
        """
        family = find_family(self.family)
        matrices = check_matrices(matrices)
        n, p, _ = matrices.shape
        n_components = check_n_components(self.n_components, n)
        fixed_dof = None if self.dof is None else check_dof(self.dof, n_components, p)
        self._refuse_unused(covariates)
        gate = Gate.from_covariates(covariates, n)
        log_jacobian = float(family.log_jacobian(matrices).sum())

        # Fitting a copy leaves an earlier fit whole if this one fails or is interrupted.
        fitted = type(self)(**self.get_params(deep=False))
        fitted._fitted_family = family.name
        fitted.warnings_ = []
        fitted.covariate_names_ = gate.names
        fitted._fit(family.to_wishart(matrices), log_jacobian, gate, fixed_dof)
        items = Items.from_matrices(family, matrices, gate.covariates)
        fitted.membership_ = fitted._predict(items).membership
        fitted.labels_ = fitted.membership_.argmax(axis=1)
        fitted._set_criteria(items)
        # scikit-learn keeps private state of its own on an estimator, which must outlive a fit.
        kept = {name: value for name, value in vars(self).items() if not name.endswith("_")}
        self.__dict__ = kept | vars(fitted)
        for message in self.warnings_:
            warnings.warn(message, FitWarning, stacklevel=3)
        return self

    @accepts_y
    def fit_predict(
        self,
        matrices: ArrayLike,
        covariates: ArrayLike | None = None,
        *,
        y: ArrayLike | None = None,
    ) -> IntArray:
        """Fit the model, and return each item's component.

        Parameters
        ----------
        matrices : array-like of shape (n, p, p)
            Symmetric positive definite matrices, one for each item.
        covariates : DataFrame or array-like of shape (n, q), optional
            As in ``fit``.
        y : array-like, optional
            Ignored. So is a second argument given by position, to a plain mixture or beside
            ``covariates=``.

        Returns
        -------
        ndarray of shape (n,)
            ``labels_``: the most probable components, from 0.
        """
        return self.fit(matrices, covariates=covariates).labels_

    def predict(
        self, matrices: ArrayLike | None = None, covariates: ArrayLike | None = None
    ) -> IntArray:
        """Find each item's most probable component.

        Parameters
        ----------
        matrices : array-like of shape (n, p, p), optional
            Without them, a mixture of experts predicts from the covariates alone.
        covariates : DataFrame or array-like of shape (n, q), optional
            Needed if the model was fitted with covariates. Named columns may come in any order.

        Returns
        -------
        ndarray of shape (n,)
            Components, from 0.
        """
        labels: IntArray = self.predict_proba(matrices, covariates).argmax(axis=1)
        return labels

    def predict_proba(
        self, matrices: ArrayLike | None = None, covariates: ArrayLike | None = None
    ) -> FloatArray:
        """Compute each item's probability of belonging to each component.

        A Bayesian model averages over up to 1,000 posterior draws.

        Parameters
        ----------
        matrices : array-like of shape (n, p, p), optional
            Without them, a mixture of experts predicts from the covariates alone.
        covariates : DataFrame or array-like of shape (n, q), optional
            Needed if the model was fitted with covariates. Named columns may come in any order.

        Returns
        -------
        ndarray of shape (n, K)
            Probabilities; each row sums to 1.
        """
        if matrices is None and covariates is None:
            raise InputError("There is nothing to predict from. Give matrices or covariates.")
        return self._predict(self._check_new_items(matrices, covariates)).membership

    def score_samples(self, matrices: ArrayLike, covariates: ArrayLike | None = None) -> FloatArray:
        """Compute each matrix's log density.

        A Bayesian model gives the posterior predictive density, from up to 1,000 draws.

        Parameters
        ----------
        matrices : array-like of shape (n, p, p)
            Symmetric positive definite matrices of the size that was fitted.
        covariates : DataFrame or array-like of shape (n, q), optional
            Needed if the model was fitted with covariates.

        Returns
        -------
        ndarray of shape (n,)
            Log densities of the matrices as given, so that families can be compared.
        """
        items = self._check_new_items(check_matrices(matrices), covariates)
        return self._predict(items).log_density

    @accepts_y
    def score(
        self,
        matrices: ArrayLike,
        covariates: ArrayLike | None = None,
        *,
        y: ArrayLike | None = None,
    ) -> float:
        """Compute the mean log density.

        Parameters
        ----------
        matrices : array-like of shape (n, p, p)
            Symmetric positive definite matrices of the size that was fitted.
        covariates : DataFrame or array-like of shape (n, q), optional
            Needed if the model was fitted with covariates.
        y : array-like, optional
            Ignored. So is a second argument given by position, to a plain mixture or beside
            ``covariates=``.

        Returns
        -------
        float
            The mean of ``score_samples``; higher is better.
        """
        return float(self.score_samples(matrices, covariates).mean())

    def sample(
        self,
        n_samples: int | None = None,
        covariates: ArrayLike | None = None,
        random_state: Seed = None,
    ) -> tuple[FloatArray, IntArray]:
        """Draw matrices from the model at its point estimate.

        Parameters
        ----------
        n_samples : int, optional
            How many to draw. By default one for each row of covariates, or else one.
        covariates : DataFrame or array-like of shape (n_samples, q), optional
            Needed if the model was fitted with covariates.
        random_state : int, Generator or RandomState, optional
            The seed; by default the estimator's.

        Returns
        -------
        matrices : ndarray of shape (n_samples, p, p)
            The draws.
        labels : ndarray of shape (n_samples,)
            The component that each came from.
        """
        if n_samples is not None:
            n_samples = check_count(n_samples, "n_samples")
        elif covariates is None:
            n_samples = 1
        values = self._check_new_covariates(covariates, n_samples)
        seed = seed_sequence(self.random_state if random_state is None else random_state)
        rng = np.random.default_rng(seed)
        probabilities = np.exp(self._log_gate(values))
        draws, labels = draw_from_components(probabilities, self.dof_, self.scales_, rng)
        return find_family(self._fitted_family).from_wishart(draws), labels

    def mean_matrices(self) -> FloatArray:
        """Compute each component's mean matrix at the point estimate: νΣ for the Wishart.

        Returns
        -------
        ndarray of shape (K, p, p)
            Means in the units of the matrices that were fitted, whatever the family. An inverse
            Wishart component with ν ≤ p + 1 has no mean and gets NaN; see ``typical_matrices``.
        """
        check_is_fitted(self)
        return find_family(self._fitted_family).mean(self.dof_, self.scales_)

    def typical_matrices(self) -> FloatArray:
        """Compute a central matrix for each component, which exists even where no mean does.

        Returns
        -------
        ndarray of shape (K, p, p)
            For the Wishart the mean νΣ, and for the inverse Wishart the harmonic mean (νΣ)⁻¹.
            Both are in the units of the matrices that were fitted.
        """
        check_is_fitted(self)
        wishart_means = self.dof_[:, None, None] * self.scales_
        return find_family(self._fitted_family).from_wishart(wishart_means)

    def save(self, path: FilePath) -> None:
        """Write the fitted model to one file that ``load_model`` reads. No pickle is involved.

        Parameters
        ----------
        path : str or path
            The file, in a folder that exists. It is a NumPy ``.npz`` archive, whatever its name.

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        check_is_fitted(self)
        model = copy(self)
        model.__dict__.pop("_metadata_request", None)  # scikit-learn's routing is no part of a fit.
        write_model_file(model, path)

    def _predict(self, items: Items) -> Prediction:
        return self._predict_at_estimate(items)

    def _predict_at_estimate(self, items: Items) -> Prediction:
        """Bayes' rule: r_ik ∝ π_ik · f(S_i | ν_k, Σ_k), whose sum over k is the density."""
        log_experts = log_densities(items.features, self.dof_, self.scales_)
        log_joint = self._log_gate(items.covariates) + log_experts
        highest = log_joint.max(axis=1)
        odds = np.exp(log_joint - highest[:, None])
        totals = odds.sum(axis=1)
        return Prediction(odds / totals[:, None], highest + np.log(totals) + items.log_jacobians)

    def _log_gate(self, covariates: FloatArray) -> FloatArray:
        if self.uses_covariates:
            return log_gate(self.intercept_, self.coef_, covariates)
        with np.errstate(divide="ignore"):  # An empty component may have weight 0.
            return np.tile(np.log(self.weights_), (len(covariates), 1))

    def _set_criteria(self, items: Items) -> None:
        """From Mai and Zhao, "Selection of K": BIC = −2ℓ + D·log n, ICL = BIC − 2·Σ r·log r."""
        n, q = items.covariates.shape
        n_components, p, _ = self.scales_.shape
        per_expert = p * (p + 1) // 2
        if self.dof is None:
            per_expert += 1
        in_gate = (n_components - 1) * (1 + q)
        self.n_parameters_ = n_components * per_expert + in_gate

        prediction = self._predict_at_estimate(items)
        self.log_likelihood_ = float(prediction.log_density.sum())
        self.bic_ = float(-2 * self.log_likelihood_ + self.n_parameters_ * np.log(n))
        self.icl_ = float(self.bic_ + 2 * entr(prediction.membership).sum())

    def _check_new_items(self, matrices: ArrayLike | None, covariates: ArrayLike | None) -> Items:
        check_is_fitted(self)
        p = self.scales_.shape[1]
        if matrices is None:
            return Items.without_matrices(p, self._check_new_covariates(covariates, None))
        matrices = check_matrices(matrices)
        n, given_p, _ = matrices.shape
        values = self._check_new_covariates(covariates, n)
        if given_p != p:
            raise InputError(
                f"The matrices are {given_p} × {given_p}, but the model was fitted to "
                f"{p} × {p}. Give matrices over the same variables."
            )
        return Items.from_matrices(find_family(self._fitted_family), matrices, values)

    def _check_new_covariates(self, covariates: ArrayLike | None, n: int | None) -> FloatArray:
        check_is_fitted(self)
        self._refuse_unused(covariates)
        values, _ = check_covariates(covariates, n, self.covariate_names_)
        return values

    def _refuse_unused(self, covariates: ArrayLike | None) -> None:
        if covariates is not None and not self.uses_covariates:
            name = type(self).__name__
            raise InputError(
                f"{name} takes no covariates. Leave them out, or use "
                f"{name.replace('Mixture', 'MoE')}."
            )

    def _repr_mimebundle_(self, **options: object) -> dict[str, str]:
        return {"text/plain": repr(self), "text/html": self._repr_html_()}

    def _repr_html_(self) -> str:
        """In a notebook, a fitted model shows its components."""
        lines = [repr(self)]
        is_fitted = hasattr(self, "labels_")
        if is_fitted:
            sizes = np.bincount(self.labels_, minlength=len(self.dof_))
            table = pd.DataFrame({"items": sizes, "weight": self.weights_, "dof": self.dof_})
            lines += [
                f"log-likelihood {self.log_likelihood_:.1f}, "
                f"BIC {self.bic_:.1f}, ICL {self.icl_:.1f}",
                table.round(3).reset_index(names="component").to_string(index=False),
                *self.warnings_,
            ]
        return "<pre>" + html.escape("\n".join(lines)) + "</pre>"
