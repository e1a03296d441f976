"""The choice of K."""

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.common.thresholds import HIGH_PARETO_K, NEGLIGIBLE_ELPD
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.models.validation import check_matrices, check_n_components

Model = TypeVar("Model", bound=WishartEstimator)


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """The criteria at each K, the fits, and the choice. ``select_k`` returns it.

    Attributes
    ----------
    table : DataFrame
        One row for each ``k``, with ``log_likelihood``, ``bic``, ``icl``, ``n_occupied``,
        ``converged`` and ``selected``. EM adds ``n_best_starts`` and ``collapsed``. A Bayesian
        model adds ``elpd_loo``, ``elpd_se``, ``max_pareto_k``, ``n_high_pareto_k``, ``max_r_hat``,
        ``min_ess``, and the ``elpd_difference`` from the best K with its ``difference_se``.
    models : dict of int to estimator
        The fit at each K.
    k : int
        The chosen number of components.
    at_edge : bool
        Whether a K outside the range that was tried might do better.
    notes : list of str
        What to bear in mind about the choice.
    model : estimator
        The fit at the chosen K.
    """

    table: pd.DataFrame
    models: dict[int, WishartEstimator]
    k: int
    at_edge: bool
    notes: list[str]

    @property
    def model(self) -> WishartEstimator:
        """The fit at the chosen K."""
        return self.models[self.k]

    def __repr__(self) -> str:
        table = self.table.round(2).to_string(index=False)
        return "\n".join([table, f"Chosen: K = {self.k}", *self.notes])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(repr(self))}</pre>"


def select_k(
    estimator: WishartEstimator,
    matrices: ArrayLike,
    ks: Iterable[int] = range(2, 12),
    covariates: ArrayLike | None = None,
    *,
    n_jobs: int | None = None,
) -> Selection:
    """Fit a copy of ``estimator`` at each K, and choose by the rule of Mai and Zhao.

    EM: the smaller of the K that minimises BIC and the K that minimises ICL, passing over fits
    with a collapsed component. Bayesian: the smallest K whose elpd ties with the highest, to
    within one standard error of the difference or 4 units.

    Parameters
    ----------
    estimator : WishartMixture, WishartMoE, BayesianWishartMixture or BayesianWishartMoE
        The settings of every fit, but for ``n_components``. It is left as it is.
    matrices : array-like of shape (n, p, p)
        Symmetric positive definite matrices.
    ks : iterable of int, default range(2, 12)
        The numbers of components to try, each at most n.
    covariates : DataFrame or array-like of shape (n, q), optional
        For a mixture of experts, as in its ``fit``.
    n_jobs : int, optional
        How many fits run at once: one by default, and -1 for every core.

    Returns
    -------
    Selection
        The chosen ``k``, its ``model``, and a ``table`` of the criteria at every K.

    Raises
    ------
    InputError
        If ``ks`` is empty, or the data or a setting cannot be used.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> scales = [[[1, 0], [0, 1]], [[10, 3], [3, 10]]]
    >>> matrices, truth = cw.simulate_mixture(100, [0.5, 0.5], [8, 30], scales, random_state=0)
    >>> choice = cw.select_k(cw.WishartMixture(random_state=0), matrices, ks=[1, 2, 3])
    >>> choice.k, choice.at_edge
    (2, False)
    """
    matrices = check_matrices(matrices)
    ks = _check_ks(ks, len(matrices))
    candidates = [clone(estimator).set_params(n_components=k) for k in ks]
    tasks = [partial(fit_with_loo, model, matrices, covariates) for model in candidates]
    models = run_tasks(tasks, n_jobs)
    return choose_k(dict(zip(ks, models, strict=True)))


def fit_with_loo(estimator: Model, matrices: ArrayLike, covariates: ArrayLike | None) -> Model:
    """Fit, and have a Bayesian model compute and keep its LOO while still on the worker."""
    estimator.fit(matrices, covariates)
    if isinstance(estimator, BayesianEstimator):
        estimator.loo()
    return estimator


def choose_k(models: Mapping[int, WishartEstimator]) -> Selection:
    """Apply the rule of ``select_k`` to fitted models of one kind, given by their K."""
    ks = sorted(models)
    table = pd.DataFrame([_criteria(models[k]) for k in ks], index=ks)
    bayesian = {k: model for k, model in models.items() if isinstance(model, BayesianEstimator)}
    if bayesian:
        best = bayesian[_k_of_lowest(-table["elpd_loo"])]
        differences = [elpd_difference(bayesian[k], best) for k in ks]
        table[["elpd_difference", "difference_se"]] = np.array(differences)
        chosen, notes = _choose_by_elpd(table, len(best.labels_))
    else:
        chosen, notes = _choose_by_bic_and_icl(table)

    at_edge = len(ks) > 1 and chosen > 1 and chosen in (min(ks), max(ks))
    if at_edge:
        notes.append(f"K = {chosen} is at the edge of the range tried; one beyond may do better.")
    table["selected"] = table["k"] == chosen
    return Selection(table.reset_index(drop=True), dict(models), chosen, at_edge, notes)


def elpd_difference(model: BayesianEstimator, other: BayesianEstimator) -> tuple[float, float]:
    """How much better ``model`` predicts than ``other``, and the standard error of that.

    The error is √(n · var) of the paired differences (Vehtari, Gelman and Gabry, 2017).
    """
    differences = model.loo().pointwise - other.loo().pointwise
    return float(differences.sum()), float(np.sqrt(len(differences) * differences.var()))


def _check_ks(ks: Iterable[int], n: int) -> list[int]:
    if isinstance(ks, Iterable):
        ks = list(ks)
    if not isinstance(ks, list) or not ks:
        raise InputError(f"ks is {ks!r}. Give the values of K to try, such as range(2, 12).")
    return sorted({check_n_components(k, n) for k in ks})


def _choose_by_elpd(table: pd.DataFrame, n: int) -> tuple[int, list[str]]:
    margin = table["difference_se"].clip(lower=NEGLIGIBLE_ELPD)
    ties_with_best = -table["elpd_difference"] <= margin
    chosen = int(table.index[ties_with_best].min())
    notes = []
    n_high = table.loc[chosen, "n_high_pareto_k"]
    if n_high:
        notes.append(
            f"At K = {chosen}, {n_high!s} of {n} Pareto k exceed "
            f"{HIGH_PARETO_K}, so elpd is somewhat optimistic."
        )
    return chosen, notes


def _choose_by_bic_and_icl(table: pd.DataFrame) -> tuple[int, list[str]]:
    candidates = table[~table["collapsed"]]
    if candidates.empty:
        candidates = table
    by_bic = _k_of_lowest(candidates["bic"])
    by_icl = _k_of_lowest(candidates["icl"])
    notes = []
    if by_bic != by_icl:
        notes.append(f"BIC prefers K = {by_bic} and ICL K = {by_icl}; the smaller is taken.")
    return min(by_bic, by_icl), notes


def _k_of_lowest(criterion: pd.Series) -> int:
    return int(criterion.index[int(criterion.argmin())])


def _criteria(model: WishartEstimator) -> dict[str, float]:
    row = {
        "k": len(model.dof_),
        "log_likelihood": model.log_likelihood_,
        "bic": model.bic_,
        "icl": model.icl_,
        "n_occupied": len(np.unique(model.labels_)),
        "converged": bool(model.converged_),
    }
    if isinstance(model, EMEstimator):
        row["n_best_starts"] = model.n_best_starts_
        row["collapsed"] = bool(model.collapsed_.any())
    if isinstance(model, BayesianEstimator):
        loo = model.loo()
        row["elpd_loo"] = loo.elpd
        row["elpd_se"] = loo.se
        row["max_pareto_k"] = float(np.max(loo.pareto_k))
        row["n_high_pareto_k"] = loo.n_high_pareto_k
        row["max_r_hat"] = model.max_r_hat_
        row["min_ess"] = model.min_ess_
    return row
