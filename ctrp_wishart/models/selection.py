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

from ctrp_wishart.common.checks import check_choice
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.models.selection_rules import RULES, decide, k_of_highest_elpd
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
        ``min_ess``, and the ``elpd_difference`` from the best converged K with its
        ``difference_se``.
    models : dict of int to estimator
        The fit at each K.
    k : int
        The chosen number of components.
    at_edge : bool
        Whether a K outside the range of the converged fits might do better.
    notes : list of str
        What to bear in mind about the choice.
    converged : bool
        False if no usable fit converged, so that the choice is provisional.
    model : estimator
        The fit at the chosen K.
    """

    table: pd.DataFrame
    models: dict[int, WishartEstimator]
    k: int
    at_edge: bool
    notes: list[str]
    converged: bool = True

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
    rule: str = "default",
    n_jobs: int | None = None,
) -> Selection:
    """Fit a copy of ``estimator`` at each K, and choose one.

    By default EM takes the K of lowest BIC, and a Bayesian model the smallest K whose elpd ties
    with the highest, to within one standard error of the difference or 4 units. Comparing by
    elpd is the paper's; the tie and both its margins are ours.

    Under either rule, and this too is ours, a fit that has not converged or has a collapsed
    component is passed over: it is neither chosen nor the bar for the others. If no fit is left,
    the choice is made among those passed over. The notes mark high Pareto k in the chosen fit
    and in the one of highest elpd.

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
    rule : {"default", "paper"}, default "default"
        "paper" is the rule of Mai and Zhao ("Model selection rule"): for EM the smaller of BIC's
        and ICL's choice, which merges components that overlap, and otherwise the highest elpd.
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
    check_choice("rule", rule, RULES)
    matrices = check_matrices(matrices)
    ks = _check_ks(ks, len(matrices))
    candidates = [clone(estimator).set_params(n_components=k) for k in ks]
    tasks = [partial(fit_with_loo, model, matrices, covariates) for model in candidates]
    models = run_tasks(tasks, n_jobs)
    return choose_k(dict(zip(ks, models, strict=True)), rule)


def fit_with_loo(estimator: Model, matrices: ArrayLike, covariates: ArrayLike | None) -> Model:
    """Fit, and have a Bayesian model compute and keep its LOO while still on the worker."""
    estimator.fit(matrices, covariates=covariates)
    if isinstance(estimator, BayesianEstimator):
        estimator.loo()
    return estimator


def choose_k(models: Mapping[int, WishartEstimator], rule: str = "default") -> Selection:
    """Apply a ``rule`` of ``select_k`` to fitted models of one kind, given by their K."""
    check_choice("rule", rule, RULES)
    ks = sorted(models)
    table = pd.DataFrame([_criteria(models[k]) for k in ks], index=ks)
    bayesian = {k: model for k, model in models.items() if isinstance(model, BayesianEstimator)}
    if bayesian:
        best = bayesian[k_of_highest_elpd(table)]
        differences = [elpd_difference(bayesian[k], best) for k in ks]
        table[["elpd_difference", "difference_se"]] = np.array(differences)

    decision = decide(table, rule)
    table["selected"] = table["k"] == decision.k
    return Selection(table.reset_index(drop=True), dict(models), **decision._asdict())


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
