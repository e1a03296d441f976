"""The choice of K."""

import html
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.common.thresholds import HIGH_PARETO_K, NEGLIGIBLE_ELPD
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.validation import check_matrices, check_n_components

Model = TypeVar("Model", bound=WishartEstimator)


@dataclass(frozen=True, eq=False, repr=False)
class Selection:
    """The criteria at each K, the fits, and the choice."""

    table: pd.DataFrame
    models: dict[int, WishartEstimator]
    k: int
    at_edge: bool
    """Whether a K outside the range that was tried might do better."""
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
    matrices: Any,
    ks: Iterable[int] = range(2, 12),
    covariates: Any = None,
    *,
    n_jobs: int | None = None,
) -> Selection:
    """Fit a copy of ``estimator`` at each K, and choose by the rule of Mai and Zhao.

    EM: the smaller of the K that minimises BIC and the K that minimises ICL. Bayesian: the
    smallest K whose elpd ties with the highest, to within one standard error of the difference
    or 4 units. Fits with a collapsed component are passed over.
    """
    matrices = check_matrices(matrices)
    if not isinstance(ks, Iterable) or not (ks := list(ks)):
        raise InputError(f"ks is {ks!r}. Give the values of K to try, such as range(2, 12).")
    ks = sorted({check_n_components(k, len(matrices)) for k in ks})
    candidates = [clone(estimator).set_params(n_components=k) for k in ks]
    tasks = [partial(fit_with_loo, model, matrices, covariates) for model in candidates]
    return choose_k(dict(zip(ks, run_tasks(tasks, n_jobs), strict=True)))


def fit_with_loo(estimator: Model, matrices: ArrayLike, covariates: ArrayLike | None) -> Model:
    """Fit, and have a Bayesian model compute and keep its LOO while still on the worker."""
    estimator.fit(matrices, covariates)
    if hasattr(estimator, "loo"):
        estimator.loo()
    return estimator


def choose_k(models: Mapping[int, WishartEstimator]) -> Selection:
    """Apply the rule of ``select_k`` to fitted models of one kind."""
    table = pd.DataFrame([_criteria(model) for _, model in sorted(models.items())])
    table = table.set_index("k", drop=False)
    notes = []
    if "elpd_loo" in table:
        best = models[table["elpd_loo"].idxmax()]
        differences = [elpd_difference(models[k], best) for k in table.index]
        table[["elpd_difference", "difference_se"]] = differences
        tied = -table["elpd_difference"] <= table["difference_se"].clip(lower=NEGLIGIBLE_ELPD)
        chosen = int(tied.idxmax())
        if n_high := table.loc[chosen, "n_high_pareto_k"]:
            notes.append(
                f"At K = {chosen}, {n_high} of {len(best.labels_)} Pareto k exceed "
                f"{HIGH_PARETO_K}, so elpd is somewhat optimistic."
            )
    else:
        sound = table if table["collapsed"].all() else table[~table["collapsed"]]
        by_bic, by_icl = int(sound["bic"].idxmin()), int(sound["icl"].idxmin())
        chosen = min(by_bic, by_icl)
        if by_bic != by_icl:
            notes.append(f"BIC prefers K = {by_bic} and ICL K = {by_icl}; the smaller is taken.")
    at_edge = len(models) > 1 and chosen > 1 and chosen in (min(models), max(models))
    if at_edge:
        notes.append(f"K = {chosen} is at the edge of the range tried; one beyond may do better.")
    table["selected"] = table["k"] == chosen
    return Selection(table.reset_index(drop=True), dict(models), chosen, at_edge, notes)


def elpd_difference(model: Any, other: Any) -> tuple[float, float]:
    """How much better ``model`` predicts than ``other``, and the standard error of that."""
    differences = model.loo().pointwise - other.loo().pointwise
    return float(differences.sum()), float(np.sqrt(len(differences) * differences.var()))


def _criteria(model: Any) -> dict[str, Any]:
    row = {
        "k": len(model.dof_),
        "log_likelihood": model.log_likelihood_,
        "bic": model.bic_,
        "icl": model.icl_,
        "n_occupied": len(np.unique(model.labels_)),
        "converged": bool(model.converged_),
    }
    if not hasattr(model, "loo"):
        collapsed = bool(model.collapsed_.any())
        return row | {"n_best_starts": model.n_best_starts_, "collapsed": collapsed}
    loo = model.loo()
    return row | {
        "elpd_loo": loo.elpd,
        "elpd_se": loo.se,
        "max_pareto_k": float(np.max(loo.pareto_k)),
        "n_high_pareto_k": loo.n_high_pareto_k,
        "max_r_hat": model.max_r_hat_,
        "min_ess": model.min_ess_,
    }
