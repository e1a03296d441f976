"""Maximum-likelihood estimators: the Wishart mixture and mixture of experts, by EM."""

from functools import partial
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray, Seed
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.em_gate import gate_information
from ctrp_wishart.models.em_loop import MAX_DOF
from ctrp_wishart.models.em_search import SMALL_COMPONENT, EMSearch, Optimum
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.model_file import savable
from ctrp_wishart.models.shared_searches import search_once
from ctrp_wishart.models.starts import Init, given_start
from ctrp_wishart.models.validation import seed_sequence
from ctrp_wishart.models.wishart import LOG_DET, unpack

# Starts whose log-likelihoods lie closer than this have found one optimum.
_SAME_OPTIMUM = 0.1
# A standard error above 10 on the standard scale means that the data set no bound.
_LEAST_GATE_INFORMATION = 0.01
# Roughly how many steps of the plain mixture cost as much as one step with a gate.
_GATE_STEP_COST = 6


class EMEstimator(WishartEstimator):
    """What ``WishartMixture`` and ``WishartMoE`` share. They explain settings and attributes."""

    collapsed_: BoolArray
    trace_: FloatArray
    n_iter_: int
    start_log_likelihoods_: FloatArray
    n_best_starts_: int

    def __init__(
        self,
        n_components: int = 1,
        *,
        family: str = "wishart",
        n_init: int = 10,
        patience: int = 30,
        max_iter: int = 5000,
        tol: float = 1e-10,
        dof: ArrayLike | None = None,
        init: Init | None = None,
        n_jobs: int | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_components = n_components
        self.family = family
        self.n_init = n_init
        self.patience = patience
        self.max_iter = max_iter
        self.tol = tol
        self.dof = dof
        self.init = init
        self.n_jobs = n_jobs
        self.random_state = random_state

    def _fit(
        self, matrices: FloatArray, log_jacobian: float, gate: Gate, fixed_dof: FloatArray | None
    ) -> None:
        self._check_settings()
        search = EMSearch(matrices, self.n_components, fixed_dof)
        optima = self._run_starts(search, gate)
        winner = max(optima, key=search.merit)
        best = self._polish(search, gate, winner)

        self.trace_ = np.concatenate([winner.trace, best.trace]) + log_jacobian
        self.n_iter_ = len(self.trace_)
        self.converged_ = len(best.trace) < self.max_iter
        heights = np.array([optimum.log_likelihood for optimum in optima])
        self.start_log_likelihoods_ = heights + log_jacobian
        reached_winner = np.abs(heights - winner.log_likelihood) < _SAME_OPTIMUM
        self.n_best_starts_ = int(np.count_nonzero(reached_winner))

        order = self._component_order(best)
        self.dof_ = best.dof[order]
        self.scales_ = best.scales[order]
        self.collapsed_ = search.collapsed(best)[order]
        gate_probabilities = softmax(best.coefficients[order] @ gate.design, axis=0)
        self.weights_ = gate_probabilities.mean(axis=1)
        if self.uses_covariates:
            self.intercept_, self.coef_ = gate.in_user_units(best.coefficients[order])
        self._note_troubles(best.sizes, _is_separated(gate, gate_probabilities))

    def _check_settings(self) -> None:
        check_count(self.n_init, "n_init")
        check_count(self.patience, "patience", minimum=0)
        check_count(self.max_iter, "max_iter")
        if not isinstance(self.tol, Real) or not self.tol >= 0:
            raise InputError(f"tol is {self.tol!r}. Give a number of at least 0.")

    def _run_starts(self, search: EMSearch, gate: Gate) -> list[Optimum]:
        if self.init is not None:
            start = given_start(self.init, search.features, self.n_components, search.p)
            return [search.climb(start, gate.design, max_steps=1)]
        seeds = seed_sequence(self.random_state).spawn(self.n_init)
        tasks = [partial(_one_start, search, gate, self.patience, seed) for seed in seeds]
        return run_tasks(tasks, self.n_jobs)

    def _polish(self, search: EMSearch, gate: Gate, winner: Optimum) -> Optimum:
        """The search stops at a loose tolerance; its winner goes on to the user's."""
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
        return best

    def _component_order(self, best: Optimum) -> IntArray:
        """By rising ν, then by log determinant. A ν fixed for each component keeps its place."""
        if self.dof is not None and np.ndim(self.dof) > 0:
            return np.arange(self.n_components)
        order: IntArray = np.lexsort((best.means[:, LOG_DET], best.dof))
        return order

    def _note_troubles(self, sizes: FloatArray, separated: bool) -> None:
        n_collapsed = np.count_nonzero(self.collapsed_)
        n_small = np.count_nonzero(sizes < SMALL_COMPONENT)
        if not self.converged_:
            self.warnings_.append(f"EM still climbed after {self.max_iter} steps. Raise max_iter.")
        if n_collapsed:
            self.warnings_.append(
                f"{n_collapsed} of {len(sizes)} components collapsed: they are empty or hold "
                f"one matrix, whose ν is capped at {MAX_DOF:,.0f}. The likelihood and criteria "
                "mean little. Lower K, remove outliers, or use a Bayesian model."
            )
        elif n_small and len(sizes) > 1:
            self.warnings_.append(
                f"{n_small} of {len(sizes)} components hold five matrices or fewer, so their "
                "parameters are uncertain. Consider a lower K."
            )
        if separated:
            self.warnings_.append(
                "The gate is separated: a covariate rules a component in or out, so some "
                "coefficients have no finite estimate. The clusters hold; for gate effects "
                "use the Bayesian mixture of experts."
            )


def _one_start(
    search: EMSearch, gate: Gate, patience: int, seed: np.random.SeedSequence
) -> Optimum:
    fixed_dof = None if search.fixed_dof is None else search.fixed_dof.tolist()
    settings = ("em", search.n_components, fixed_dof, patience)
    start = partial(_start_without_gate, search, patience)
    optimum, rng = search_once(start, search.features, settings, seed)
    if gate.names:
        # A step of the gate costs several of the mixture's, so it joins the search late.
        optimum = search.climb(optimum.membership, gate.design, optimum.coefficients)
        optimum = search.refine(optimum, patience // _GATE_STEP_COST, rng, gate.design)
    return optimum


def _start_without_gate(
    search: EMSearch, patience: int, rng: np.random.Generator
) -> tuple[Optimum, np.random.Generator]:
    """One refined random start, and the generator with which to search on from it."""
    return search.refine(search.from_random_start(rng), patience, rng), rng


def _is_separated(gate: Gate, probabilities: FloatArray) -> bool:
    """Whether the likelihood is flat along some direction of the gate's coefficients."""
    if not gate.names or len(probabilities) == 1:
        return False
    information = unpack(gate_information(probabilities, gate.design))
    return bool(np.linalg.eigvalsh(information).min() < _LEAST_GATE_INFORMATION)


@savable
class WishartMixture(EMEstimator):
    """A finite mixture of Wishart distributions, fitted by EM.

    A matrix S has the density Σ_k π_k · Wishart(S | ν_k, Σ_k) (Mai and Zhao, "Mixture model").

    EM finds only local maxima, so each of several random starts is refined by moving one
    component at a time. The best is run to convergence. Components are numbered by rising ν.

    Parameters
    ----------
    n_components : int, default 1
        K, the number of components; at most the number of matrices.
    family : str, default "wishart"
        The experts' distribution: "wishart", or "inverse-wishart", which has heavier tails. There
        S⁻¹ is Wishart(ν, Σ), and the scales in ``init`` and ``scales_`` are this Σ, the inverse
        of scipy's ``scale``. Likelihoods and criteria always refer to the matrices as given.
    n_init : int, default 10
        The number of random starts.
    patience : int, default 30
        A start ends when this many moves in a row have gained nothing. 0 gives plain EM.
    max_iter : int, default 5000
        The most steps of the last run of EM, from the best start.
    tol : float, default 1e-10
        That run ends when a step gains less log-likelihood than this for each item.
    dof : float or array-like of shape (K,), optional
        Fixes the degrees of freedom ν, which must exceed p − 1. By default they are estimated.
        K different values keep their order.
    init : array-like or dict, optional
        A start that replaces the search: n labels from 0, (n, K) probabilities, or a dict of
        ``dof``, ``scales`` and optionally ``weights``.
    n_jobs : int, optional
        How many starts run at once: one by default, and -1 for every core. The result is the same.
    random_state : int, Generator or RandomState, optional
        The seed. By default every fit draws its own.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
        Each fitted item's most probable component, from 0.
    membership_ : ndarray of shape (n, K)
        Each fitted item's probability of belonging to each component.
    dof_ : ndarray of shape (K,)
        The degrees of freedom ν. The higher, the closer a component's matrices lie to its mean.
    scales_ : ndarray of shape (K, p, p)
        The scale matrices Σ. A Wishart component's mean is νΣ; see ``mean_matrices``.
    weights_ : ndarray of shape (K,)
        The components' shares π.
    covariate_names_ : list of str
        Empty, since this model takes no covariates.
    n_parameters_ : int
        The number of free parameters.
    log_likelihood_ : float
        The log-likelihood of the fitted matrices at the point estimate.
    bic_ : float
        The Bayesian information criterion; lower is better.
    icl_ : float
        BIC plus twice the entropy of the memberships at the point estimate; lower is better.
    warnings_ : list of str
        The troubles of the fit, each with its remedy.
    converged_ : bool
        Whether the last run ended in fewer than ``max_iter`` steps.
    collapsed_ : ndarray of bool of shape (K,)
        The components that are empty, or rest on one matrix where the likelihood has no bound.
    trace_ : ndarray of shape (n_iter_,)
        The log-likelihood after each step of the winning run and of the last run.
    n_iter_ : int
        The number of those steps.
    start_log_likelihoods_ : ndarray of shape (n_init,)
        The log-likelihood that each start reached; one value if ``init`` is given.
    n_best_starts_ : int
        How many starts came within 0.1 of the winner. If only one did, raise ``n_init``.

    See Also
    --------
    WishartMoE : Lets the weights depend on covariates.
    BayesianWishartMixture : The same model, with uncertainty.
    select_k : Chooses the number of components.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> scales = [[[1, 0], [0, 1]], [[10, 3], [3, 10]]]
    >>> matrices, truth = cw.simulate_mixture(100, [0.5, 0.5], [8, 30], scales, random_state=0)
    >>> model = cw.WishartMixture(2, random_state=0).fit(matrices)
    >>> bool((model.labels_ == truth).all())
    True
    >>> model.predict([[[8, 0], [0, 8]], [[300, 0], [0, 300]]]).tolist()
    [0, 1]
    """

    method = "em"


@savable
class WishartMoE(EMEstimator):
    """A Wishart mixture whose weights depend on covariates, fitted by EM.

    A matrix S with covariates x has the density Σ_k π_k(x) · Wishart(S | ν_k, Σ_k), where the
    gate π(x) is the softmax of ``intercept_ + coef_ @ x`` (Mai and Zhao, "Mixture-of-Experts
    Wishart model").

    EM finds only local maxima, so each of several random starts is refined by moving one
    component at a time. The best is run to convergence. Components are numbered by rising ν.

    Parameters
    ----------
    n_components : int, default 1
        K, the number of components; at most the number of matrices.
    family : str, default "wishart"
        The experts' distribution: "wishart", or "inverse-wishart", which has heavier tails. There
        S⁻¹ is Wishart(ν, Σ), and the scales in ``init`` and ``scales_`` are this Σ, the inverse
        of scipy's ``scale``. Likelihoods and criteria always refer to the matrices as given.
    n_init : int, default 10
        The number of random starts.
    patience : int, default 30
        A start ends when this many moves in a row have gained nothing. 0 gives plain EM.
    max_iter : int, default 5000
        The most steps of the last run of EM, from the best start.
    tol : float, default 1e-10
        That run ends when a step gains less log-likelihood than this for each item.
    dof : float or array-like of shape (K,), optional
        Fixes the degrees of freedom ν, which must exceed p − 1. By default they are estimated.
        K different values keep their order.
    init : array-like or dict, optional
        A start that replaces the search: n labels from 0, (n, K) probabilities, or a dict of
        ``dof``, ``scales`` and optionally ``weights``.
    n_jobs : int, optional
        How many starts run at once: one by default, and -1 for every core. The result is the same.
    random_state : int, Generator or RandomState, optional
        The seed. By default every fit draws its own.

    Attributes
    ----------
    labels_ : ndarray of shape (n,)
        Each fitted item's most probable component, from 0.
    membership_ : ndarray of shape (n, K)
        Each fitted item's probability of belonging to each component.
    dof_ : ndarray of shape (K,)
        The degrees of freedom ν. The higher, the closer a component's matrices lie to its mean.
    scales_ : ndarray of shape (K, p, p)
        The scale matrices Σ. A Wishart component's mean is νΣ; see ``mean_matrices``.
    weights_ : ndarray of shape (K,)
        The gate's probabilities, averaged over the fitted items.
    intercept_ : ndarray of shape (K,)
        Each component's log odds against the last, where all covariates are 0.
    coef_ : ndarray of shape (K, q)
        The change in those log odds for one unit of each covariate. The last row is 0.
    covariate_names_ : list of str
        The columns of ``coef_``: a DataFrame's names, or else x0, x1 and so on.
    n_parameters_ : int
        The number of free parameters.
    log_likelihood_ : float
        The log-likelihood of the fitted matrices at the point estimate.
    bic_ : float
        The Bayesian information criterion; lower is better.
    icl_ : float
        BIC plus twice the entropy of the memberships at the point estimate; lower is better.
    warnings_ : list of str
        The troubles of the fit, each with its remedy.
    converged_ : bool
        Whether the last run ended in fewer than ``max_iter`` steps.
    collapsed_ : ndarray of bool of shape (K,)
        The components that are empty, or rest on one matrix where the likelihood has no bound.
    trace_ : ndarray of shape (n_iter_,)
        The log-likelihood after each step of the winning run and of the last run.
    n_iter_ : int
        The number of those steps.
    start_log_likelihoods_ : ndarray of shape (n_init,)
        The log-likelihood that each start reached; one value if ``init`` is given.
    n_best_starts_ : int
        How many starts came within 0.1 of the winner. If only one did, raise ``n_init``.

    See Also
    --------
    WishartMixture : The model without covariates.
    BayesianWishartMoE : The same model, with intervals for the gate.
    select_k : Chooses the number of components.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> x = np.linspace(-2, 2, 100)
    >>> scales = [[[1, 0], [0, 1]], [[10, 3], [3, 10]]]
    >>> matrices, truth = cw.simulate_moe(x, [[2], [0]], [8, 30], scales, random_state=0)
    >>> model = cw.WishartMoE(2, random_state=0).fit(matrices, x)
    >>> bool((model.labels_ == truth).all())
    True
    >>> model.predict(covariates=[[2], [-2]]).tolist()
    [0, 1]
    """

    method = "em-moe"
    uses_covariates = True
