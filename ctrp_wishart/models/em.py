"""Maximum-likelihood estimators: the Wishart mixture and mixture of experts, by EM."""

from functools import partial
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import softmax

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.em_loop import MAX_DOF, gate_information
from ctrp_wishart.models.em_search import SMALL_COMPONENT, EMSearch, Optimum
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.saving import savable
from ctrp_wishart.models.starts import given_start
from ctrp_wishart.models.validation import seed_sequence
from ctrp_wishart.models.wishart import unpack

_SAME_OPTIMUM = 0.1
# A standard error above 10 on the standard scale means that the data set no bound.
_LEAST_GATE_INFORMATION = 0.01


class EMEstimator(WishartEstimator):
    trace_: FloatArray
    n_iter_: int
    start_log_likelihoods_: FloatArray
    n_best_starts_: int
    collapsed_: BoolArray

    def __init__(
        self,
        n_components: int = 1,
        *,
        n_init: int = 10,
        patience: int = 30,
        max_iter: int = 5000,
        tol: float = 1e-10,
        dof: Any = None,
        init: Any = None,
        n_jobs: int | None = None,
        random_state: Any = None,
    ) -> None:
        """Store the settings.

        Each of ``n_init`` random starts is refined by moving components, until ``patience`` moves
        in a row gain nothing (0 is plain EM). The best is then run until a step gains less than
        ``tol`` per item, for at most ``max_iter`` steps. ``dof`` fixes ν, as one number or K.
        ``init`` replaces the search by one plain run from n labels, (n, K) probabilities, or a
        dict of dof, scales and optionally weights.
        """
        self.n_components = n_components
        self.n_init = n_init
        self.patience = patience
        self.max_iter = max_iter
        self.tol = tol
        self.dof = dof
        self.init = init
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _fit(self, matrices: np.ndarray, gate: Gate, fixed_dof: np.ndarray | None) -> None:
        self._check_settings()
        search = EMSearch(matrices, self.n_components, fixed_dof)
        if self.init is None:
            seeds = seed_sequence(self.random_state).spawn(self.n_init)
            tasks = [partial(_one_start, search, gate, self.patience, seed) for seed in seeds]
            optima = run_tasks(tasks, self.n_jobs)
        else:
            start = given_start(self.init, search.features, self.n_components, matrices.shape[1])
            optima = [search.climb(start, gate.design, max_steps=1)]
        winner = max(optima, key=search.merit)
        best = search.climb(
            winner.membership,
            gate.design,
            winner.coefficients,
            tolerance=self.tol,
            max_steps=self.max_iter,
        )
        if not np.isfinite(best.log_likelihood):
            raise InputError(
                "A component's mean matrix is singular in float64. "
                "Shrink the matrices towards their diagonals, or drop a redundant variable."
            )
        self.trace_ = np.concatenate([winner.trace, best.trace])
        self.n_iter_ = len(self.trace_)
        self.converged_ = len(best.trace) < self.max_iter
        self.start_log_likelihoods_ = np.array([optimum.log_likelihood for optimum in optima])
        gaps = np.abs(self.start_log_likelihoods_ - winner.log_likelihood)
        self.n_best_starts_ = int(np.count_nonzero(gaps < _SAME_OPTIMUM))

        # Degrees of freedom that the user fixed one by one keep their places.
        order = np.lexsort((best.means[:, -2], best.dof))
        order = np.arange(self.n_components) if np.ndim(self.dof) else order
        self.dof_, self.scales_ = best.dof[order], best.scales[order]
        prior = softmax(best.coefficients[order] @ gate.design, axis=0)
        self.weights_ = prior.mean(axis=1)
        if self.uses_covariates:
            self.intercept_, self.coef_ = gate.in_user_units(best.coefficients[order])
        self._note_troubles(search.collapsed(best)[order], best.sizes[order], prior, gate)

    def _check_settings(self) -> None:
        check_count(self.n_init, "n_init")
        check_count(self.patience, "patience", minimum=0)
        check_count(self.max_iter, "max_iter")
        if not isinstance(self.tol, Real) or not self.tol >= 0:
            raise InputError(f"tol is {self.tol!r}. Give a number of at least 0.")

    def _note_troubles(
        self, collapsed: np.ndarray, sizes: np.ndarray, prior: np.ndarray, gate: Gate
    ) -> None:
        self.collapsed_ = collapsed
        if not self.converged_:
            self.warnings_.append(f"EM still climbed after {self.max_iter} steps. Raise max_iter.")
        if collapsed.any():
            self.warnings_.append(
                f"{collapsed.sum()} of {len(sizes)} components collapsed: they are empty or hold "
                f"one matrix, whose ν is capped at {MAX_DOF:,.0f}. The likelihood and criteria "
                "mean little. Lower K, remove outliers, or use a Bayesian model."
            )
        elif (n_small := np.count_nonzero(sizes < SMALL_COMPONENT)) and len(sizes) > 1:
            self.warnings_.append(
                f"{n_small} of {len(sizes)} components hold five matrices or fewer, so their "
                "parameters are uncertain. Consider a lower K."
            )
        if gate.names and len(sizes) > 1:
            information = unpack(gate_information(prior, gate.design))
            if np.linalg.eigvalsh(information)[0] < _LEAST_GATE_INFORMATION:
                self.warnings_.append(
                    "The gate is separated: a covariate rules a component in or out, so some "
                    "coefficients have no finite estimate. The clusters hold; for gate effects "
                    "use the Bayesian mixture of experts."
                )


def _one_start(
    search: EMSearch, gate: Gate, patience: int, seed: np.random.SeedSequence
) -> Optimum:
    rng = np.random.default_rng(seed)
    optimum = search.refine(search.from_random_start(rng), patience, rng)
    if gate.names:
        # A step of the gate costs several of the mixture's, so it joins the search late.
        optimum = search.climb(optimum.membership, gate.design, optimum.coefficients)
        optimum = search.refine(optimum, patience // 6, rng, gate.design)
    return optimum


@savable
class WishartMixture(EMEstimator):
    """A finite mixture of Wishart distributions, fitted by EM."""

    method = "em"


@savable
class WishartMoE(EMEstimator):
    """A Wishart mixture whose weights depend on covariates through a softmax, fitted by EM."""

    method = "em-moe"
    uses_covariates = True
