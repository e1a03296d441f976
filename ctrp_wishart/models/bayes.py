"""Bayesian estimators: the Wishart mixture and mixture of experts, by MCMC."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import softmax
from sklearn.utils.validation import check_is_fitted

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.types import FloatArray, Seed
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.families import find_family
from ctrp_wishart.models.gates import Gate, log_gate
from ctrp_wishart.models.items import Items, Prediction
from ctrp_wishart.models.mcmc.chains import SAMPLERS
from ctrp_wishart.models.mcmc.diagnostics import Loo, psis_loo
from ctrp_wishart.models.mcmc.posterior import item_blocks, log_mean_exp, thinned
from ctrp_wishart.models.mcmc.sampling import Request, sample_posterior
from ctrp_wishart.models.mcmc.state import Draws, Target
from ctrp_wishart.models.model_file import savable
from ctrp_wishart.models.posterior_tables import as_datatree, summary_table
from ctrp_wishart.models.priors import Prior, posterior_target
from ctrp_wishart.models.proposals import with_set_widths
from ctrp_wishart.models.starts import Init, given_start
from ctrp_wishart.models.validation import seed_sequence
from ctrp_wishart.models.wishart import ENTRIES, natural_parameters, scales_from_natural, unpack

_FEWEST_DRAWS = 50
# The most draws that each use takes, evenly spaced over the chains.
_COCLUSTERING_DRAWS = 2000
_PREDICTION_DRAWS = 1000
_LOO_DRAWS = 4000
# Co-clustering multiplies the memberships of this many draws at a time.
_DRAWS_PER_PRODUCT = 50


class BayesianEstimator(WishartEstimator):
    """What the two Bayesian estimators share. They explain settings and attributes."""

    # Models that release 0.1.0 saved or pickled lack these settings, and find them here.
    keep_labels: bool = False
    dof_width: ArrayLike | None = None
    gate_width: ArrayLike | None = None

    posterior_: dict[str, FloatArray]
    copied_chains_: list[int] | None = None
    thinning_: int = 1
    max_r_hat_: float
    min_ess_: float

    # The fitted items are kept for LOO and co-clustering. Model files hold these names too.
    _features: FloatArray
    _covariates: FloatArray
    _loo: Loo | None

    def __init__(
        self,
        n_components: int = 1,
        *,
        family: str = "wishart",
        prior: Prior | None = None,
        sampler: str = "collapsed",
        n_chains: int = 4,
        n_draws: int = 2000,
        n_warmup: int = 1000,
        dof: ArrayLike | None = None,
        init: Init | None = None,
        keep_labels: bool = False,
        dof_width: ArrayLike | None = None,
        gate_width: ArrayLike | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
        random_state: Seed = None,
    ) -> None:
        self.n_components = n_components
        self.family = family
        self.prior = prior
        self.sampler = sampler
        self.n_chains = n_chains
        self.n_draws = n_draws
        self.n_warmup = n_warmup
        self.dof = dof
        self.init = init
        self.keep_labels = keep_labels
        self.dof_width = dof_width
        self.gate_width = gate_width
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state

    def loo(self) -> Loo:
        """Estimate how well the model predicts each matrix when that one is left out.

        The method is Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry, 2017), on
        up to 4,000 draws. The result is computed once and kept.

        Returns
        -------
        Loo
            ``elpd`` (higher is better), its standard error ``se``, and for each item its share
            ``pointwise`` and the diagnostic ``pareto_k``.
        """
        check_is_fitted(self)
        if self._loo is None:
            blocks = self._score_blocks(self._fitted_items(), _LOO_DRAWS)
            self._loo = psis_loo(log_likelihood for _, log_likelihood in blocks)
        return self._loo

    def summary(self) -> pd.DataFrame:
        """Summarise the posterior of every scalar parameter.

        Returns
        -------
        DataFrame
            One row for each ``parameter``, ``component`` and ``term``, with its ``mean``, ``sd``,
            central 95% interval (``low``, ``high``), ``r_hat``, ``ess_bulk`` and ``ess_tail``.
        """
        check_is_fitted(self)
        return summary_table(self.posterior_, self.covariate_names_)

    def coclustering(self) -> FloatArray:
        """Compute the probability that two fitted items share a component, whatever its label.

        Returns
        -------
        ndarray of shape (n, n)
            Probabilities, averaged over up to 2,000 draws. The diagonal is 1.
        """
        check_is_fitted(self)
        natural, coefficients = self._thinned_draws(_COCLUSTERING_DRAWS)
        items = self._fitted_items()
        n = len(self.labels_)
        together = np.zeros((n, n))
        # Given one draw, the labels are independent.
        for first in range(0, len(natural), _DRAWS_PER_PRODUCT):
            rows = slice(first, first + _DRAWS_PER_PRODUCT)
            scores = natural[rows] @ items.features + coefficients[rows] @ items.design
            memberships = softmax(scores, axis=1).reshape(-1, n)
            together += memberships.T @ memberships / len(natural)
        np.fill_diagonal(together, 1)
        return together

    def to_datatree(self) -> xr.DataTree:
        """Export every draw in the form that ArviZ reads.

        Returns
        -------
        xarray.DataTree
            The group ``posterior``, and the group ``log_likelihood``, whose variable ``matrices``
            has a value for each chain, draw and item. With ``keep_labels``, ``posterior`` holds
            ``labels`` over the same axes.
        """
        check_is_fitted(self)
        every_draw = self.posterior_["log_likelihood"].size
        blocks = self._score_blocks(self._fitted_items(), every_draw)
        pointwise = np.hstack([log_likelihood for _, log_likelihood in blocks])
        return as_datatree(self.posterior_, pointwise, self.covariate_names_)

    def _fit(
        self, matrices: FloatArray, log_jacobian: float, gate: Gate, fixed_dof: FloatArray | None
    ) -> None:
        self._check_settings()
        target = posterior_target(
            Prior() if self.prior is None else self.prior,
            matrices,
            gate,
            self.n_components,
            experts=self.uses_covariates,
            fixed_dof=fixed_dof is not None,
        )
        target = with_set_widths(target, gate, self.dof_width, self.gate_width)
        sampled = sample_posterior(target, self._request(target, fixed_dof))

        self._features = target.features
        self._covariates = gate.covariates
        self._loo = None
        self._set_posterior(sampled.draws, gate, log_jacobian)
        self.copied_chains_ = sampled.copied_chains
        self.thinning_ = sampled.thinning
        self.max_r_hat_ = sampled.verdict.max_r_hat
        self.min_ess_ = sampled.verdict.min_ess
        self.converged_ = sampled.converged
        self.warnings_ += sampled.troubles()

    def _check_settings(self) -> None:
        if self.sampler not in SAMPLERS:
            raise InputError(f'sampler is {self.sampler!r}. Use "collapsed" or "paper".')
        for name, width in (("dof_width", self.dof_width), ("gate_width", self.gate_width)):
            if width is not None and self.sampler != "paper":
                raise InputError(
                    f"{name} is set, but the {self.sampler} sampler takes no random-walk steps. "
                    'Leave it out, or use sampler="paper".'
                )
        if not isinstance(self.keep_labels, bool | np.bool_):
            raise InputError(f"keep_labels is {self.keep_labels!r}. Give True or False.")
        check_count(self.n_chains, "n_chains")
        check_count(self.n_warmup, "n_warmup", minimum=0)
        check_count(self.n_draws, "n_draws", minimum=_FEWEST_DRAWS)

    def _request(self, target: Target, fixed_dof: FloatArray | None) -> Request:
        given = None
        if self.init is not None:
            given = given_start(self.init, target.features, self.n_components, target.p)
        has_raw_gate_prior = self.prior is not None and not self.prior.standardise_gate
        return Request(
            sampler=self.sampler,
            # A NumPy integer of another width would have the samplers compiled a second time.
            n_chains=int(self.n_chains),
            n_warmup=int(self.n_warmup),
            n_draws=int(self.n_draws),
            keep_labels=self.keep_labels,
            fixed_dof=fixed_dof,
            given_start=given,
            gate_has_reference=self.uses_covariates and has_raw_gate_prior,
            seed=seed_sequence(self.random_state),
            n_jobs=self.n_jobs,
            progress=self.progress,
        )

    def _set_posterior(self, draws: Draws, gate: Gate, log_jacobian: float) -> None:
        """Keep the draws in the user's terms, and their means as the point estimate."""
        scales = scales_from_natural(draws.natural)
        posterior = {"dof": draws.dof, "scales": scales}
        self.dof_ = draws.dof.mean(axis=0)
        self.scales_ = scales.mean(axis=0)
        if self.uses_covariates:
            posterior["intercept"], posterior["coef"] = gate.in_user_units(draws.coefficients)
            self.intercept_ = posterior["intercept"].mean(axis=0)
            self.coef_ = posterior["coef"].mean(axis=0)
            log_weights = log_gate(self.intercept_, self.coef_, gate.covariates)
            self.weights_ = np.exp(log_weights).mean(axis=0)
        else:
            # A plain mixture's one coefficient for each component is its log weight.
            posterior["weights"] = np.exp(draws.coefficients.squeeze(axis=-1))
            self.weights_ = posterior["weights"].mean(axis=0)
        posterior["log_likelihood"] = draws.log_likelihood + log_jacobian
        if self.keep_labels:
            posterior["labels"] = draws.labels  # type: ignore[assignment]  # The only integers.
        self.posterior_ = {
            name: values.reshape(self.n_chains, self.n_draws, *values.shape[1:])
            for name, values in posterior.items()
        }

    def _predict(self, items: Items) -> Prediction:
        """The posterior predictive: memberships and densities, each averaged over draws."""
        memberships = []
        log_densities = []
        for membership, log_likelihood in self._score_blocks(items, _PREDICTION_DRAWS):
            memberships.append(membership)
            log_densities.append(log_mean_exp(log_likelihood.T))
        return Prediction(np.concatenate(memberships), np.concatenate(log_densities))

    def _fitted_items(self) -> Items:
        """The features hold the mapped matrices whole, so the Jacobians follow from them."""
        family = find_family(self._fitted_family)
        matrices = family.from_wishart(unpack(self._features[ENTRIES].T))
        return Items(self._features, family.log_jacobian(matrices), self._covariates)

    def _score_blocks(
        self, items: Items, most_draws: int
    ) -> Iterator[tuple[FloatArray, FloatArray]]:
        """Mean (items, K) membership and (draws, items) log-likelihoods, a block at a time."""
        natural, coefficients = self._thinned_draws(most_draws)
        blocks = item_blocks(natural, coefficients, items.features, items.design)
        start = 0
        for membership, log_likelihood in blocks:
            stop = start + len(membership)
            yield membership, log_likelihood + items.log_jacobians[start:stop]
            start = stop

    def _thinned_draws(self, most: int) -> tuple[FloatArray, FloatArray]:
        """Natural parameters, and gate coefficients in the covariates' own units."""
        n_chains, n_draws = self.posterior_["log_likelihood"].shape
        rows = np.unravel_index(thinned(n_chains * n_draws, most), (n_chains, n_draws))
        draws = {name: values[rows] for name, values in self.posterior_.items()}
        if self.uses_covariates:
            coefficients = np.concatenate([draws["intercept"][..., None], draws["coef"]], axis=-1)
        else:
            coefficients = np.log(draws["weights"])[..., None]
        return natural_parameters(draws["dof"], draws["scales"]), coefficients


@savable
class BayesianWishartMixture(BayesianEstimator):
    """A finite mixture of Wishart distributions, sampled by MCMC.

    A matrix S has the density Σ_k π_k · Wishart(S | ν_k, Σ_k) (Mai and Zhao, "Bayesian
    mixture-Wishart model").

    Independent searches look for the posterior's modes, and the chains start apart, in those of
    comparable mass. The draws are relabelled to agree. Components are numbered by rising ν, with
    empty ones last. Point estimates are posterior means: where several clusterings are probable,
    they average over different clusters, and ``coclustering`` tells more.

    Parameters
    ----------
    n_components : int, default 1
        K, the number of components; at most the number of matrices.
    family : str, default "wishart"
        The experts' distribution. Another family is a Wishart distribution of transformed
        matrices, to which scales in settings and results then refer. Likelihoods and criteria
        always refer to the matrices as given.
    prior : Prior, optional
        By default ``Prior()``, which scales with the data. ``Prior.paper()`` is the paper's.
    sampler : {"collapsed", "paper"}, default "collapsed"
        Both have the same posterior. "collapsed" integrates Σ out to update ν, and mixes faster.
        It also jumps between modes. "paper" takes the Gibbs and random-walk steps of Mai and Zhao.
    n_chains : int, default 4
        The number of chains.
    n_draws : int, default 2000
        The draws that each chain keeps; at least 50. From 1,000 on, collapsed chains that disagree
        run longer, within a budget, and are thinned to this length.
    n_warmup : int, default 1000
        The sweeps that each chain discards first. More also widen the search for modes.
    dof : float or array-like of shape (K,), optional
        Fixes the degrees of freedom ν, which must exceed p − 1. By default they are estimated.
        Components only trade places with others of the same value.
    init : array-like or dict, optional
        One start for all the chains: n labels from 0, (n, K) probabilities, or a dict of
        ``dof``, ``scales`` and optionally ``weights``.
    keep_labels : bool, default False
        Whether to keep every draw of the items' components, as ``posterior_["labels"]``: 16-bit
        integers of shape (n_chains, n_draws, n). The other draws are the same either way.
    dof_width : float or array-like of shape (K,), optional
        For ``sampler="paper"``: the standard deviation of the random walk on log ν, which is
        then not tuned. K values follow the components as the chains hold them (the order of
        ``init``), before relabelling. By default warm-up tunes it.
    gate_width : None
        Only a mixture of experts has a gate, so any other value is refused.
    n_jobs : int, optional
        How many chains run at once: one by default, and -1 for every core. The result is the same.
    progress : bool, optional
        Whether to show a progress bar. By default only in a terminal or notebook.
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
    posterior_ : dict of str to ndarray
        The draws of ``dof``, ``scales``, ``weights`` and ``log_likelihood``, each with the
        leading axes (n_chains, n_draws). With ``keep_labels``, also ``labels``.
    max_r_hat_ : float
        The highest R-hat of the log-likelihood and of the occupied components' ν, log|Σ| and
        weights.
    min_ess_ : float
        The lowest bulk effective sample size of the same quantities, without copied chains.
    converged_ : bool
        Whether ``max_r_hat_`` is below 1.01, ``min_ess_`` is at least 100, at least three searches
        reached the highest mode known, and the chains are not stranded far below it.
    copied_chains_ : list of int
        The chains that share another's start, because ``init`` was given or too few searches
        reached a high mode. They are no evidence of convergence. None if the model was saved by
        release 0.1.0.
    thinning_ : int
        The sweeps for each draw that was kept: above 1 if the chains had to run longer.

    See Also
    --------
    BayesianWishartMoE : Lets the weights depend on covariates.
    WishartMixture : The same model by maximum likelihood, which is quicker.
    select_k : Chooses the number of components.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> scales = [[[1, 0], [0, 1]], [[10, 3], [3, 10]]]
    >>> matrices, truth = cw.simulate_mixture(100, [0.5, 0.5], [8, 30], scales, random_state=0)
    >>> model = cw.BayesianWishartMixture(2, n_draws=500, n_warmup=200, random_state=0)
    >>> bool((model.fit_predict(matrices) == truth).all())
    True
    >>> model.posterior_["dof"].shape
    (4, 500, 2)
    """

    method = "bayes"


@savable
class BayesianWishartMoE(BayesianEstimator):
    """A Wishart mixture whose weights depend on covariates, sampled by MCMC.

    A matrix S with covariates x has the density Σ_k π_k(x) · Wishart(S | ν_k, Σ_k), where the
    gate π(x) is the softmax of ``intercept_ + coef_ @ x`` (Mai and Zhao, "Bayesian MoE-Wishart
    model").

    Independent searches look for the posterior's modes, and the chains start apart, in those of
    comparable mass. The draws are relabelled to agree. Components are numbered by rising ν, with
    empty ones last. Point estimates are posterior means: where several clusterings are probable,
    they average over different clusters, and ``coclustering`` tells more.

    Parameters
    ----------
    n_components : int, default 1
        K, the number of components; at most the number of matrices.
    family : str, default "wishart"
        The experts' distribution. Another family is a Wishart distribution of transformed
        matrices, to which scales in settings and results then refer. Likelihoods and criteria
        always refer to the matrices as given.
    prior : Prior, optional
        By default ``Prior()``, which scales with the data. ``Prior.paper()`` is the paper's.
    sampler : {"collapsed", "paper"}, default "collapsed"
        Both have the same posterior. "collapsed" integrates Σ out to update ν, and mixes faster.
        It also jumps between modes. "paper" takes the Gibbs and random-walk steps of Mai and Zhao.
    n_chains : int, default 4
        The number of chains.
    n_draws : int, default 2000
        The draws that each chain keeps; at least 50. From 1,000 on, collapsed chains that disagree
        run longer, within a budget, and are thinned to this length.
    n_warmup : int, default 1000
        The sweeps that each chain discards first. More also widen the search for modes.
    dof : float or array-like of shape (K,), optional
        Fixes the degrees of freedom ν, which must exceed p − 1. By default they are estimated.
        Components only trade places with others of the same value.
    init : array-like or dict, optional
        One start for all the chains: n labels from 0, (n, K) probabilities, or a dict of
        ``dof``, ``scales`` and optionally ``weights``.
    keep_labels : bool, default False
        Whether to keep every draw of the items' components, as ``posterior_["labels"]``: 16-bit
        integers of shape (n_chains, n_draws, n). The other draws are the same either way.
    dof_width : float or array-like of shape (K,), optional
        For ``sampler="paper"``: the standard deviation of the random walk on log ν, which is
        then not tuned. K values follow the components as the chains hold them (the order of
        ``init``), before relabelling. By default warm-up tunes it.
    gate_width : float or array-like of shape (K,), optional
        Likewise for the random walk on each component's intercept and coefficients, in the
        covariates' own units. The last component is the reference, so its value is not used.
    n_jobs : int, optional
        How many chains run at once: one by default, and -1 for every core. The result is the same.
    progress : bool, optional
        Whether to show a progress bar. By default only in a terminal or notebook.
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
    posterior_ : dict of str to ndarray
        The draws of ``dof``, ``scales``, ``intercept``, ``coef`` and ``log_likelihood``, each
        with the leading axes (n_chains, n_draws). With ``keep_labels``, also ``labels``.
    max_r_hat_ : float
        The highest R-hat of the log-likelihood, and of the occupied components' ν, log|Σ| and
        gate coefficients.
    min_ess_ : float
        The lowest bulk effective sample size of the same quantities, without copied chains.
    converged_ : bool
        Whether ``max_r_hat_`` is below 1.01, ``min_ess_`` is at least 100, at least three searches
        reached the highest mode known, and the chains are not stranded far below it.
    copied_chains_ : list of int
        The chains that share another's start, because ``init`` was given or too few searches
        reached a high mode. They are no evidence of convergence. None if the model was saved by
        release 0.1.0.
    thinning_ : int
        The sweeps for each draw that was kept: above 1 if the chains had to run longer.

    See Also
    --------
    BayesianWishartMixture : The model without covariates.
    WishartMoE : The same model by maximum likelihood, which is quicker.
    select_k : Chooses the number of components.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> x = np.linspace(-2, 2, 100)
    >>> scales = [[[1, 0], [0, 1]], [[10, 3], [3, 10]]]
    >>> matrices, truth = cw.simulate_moe(x, [[2], [0]], [8, 30], scales, random_state=0)
    >>> model = cw.BayesianWishartMoE(2, n_draws=500, n_warmup=200, random_state=0)
    >>> slopes = model.fit(matrices, x).summary().query("parameter == 'coef'")
    >>> (slopes["low"] > 0).tolist()  # A higher x favours component 0.
    [True]
    """

    method = "bayes-moe"
    uses_covariates = True
