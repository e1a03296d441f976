"""Bayesian estimators: the Wishart mixture and mixture of experts, by MCMC."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import logsumexp
from sklearn.utils.validation import check_is_fitted

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.parallel import run_tasks, runs_locally
from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.common.thresholds import HIGHEST_R_HAT, LOWEST_ESS
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.em_search import EMSearch
from ctrp_wishart.models.gates import Gate, log_gate
from ctrp_wishart.models.mcmc.chains import SAMPLERS, run_chain, start_chain, without_poor_modes
from ctrp_wishart.models.mcmc.diagnostics import Loo, ess, psis_loo, r_hat
from ctrp_wishart.models.mcmc.posterior import average_membership, item_blocks, relabel, thinned
from ctrp_wishart.models.mcmc.state import Draws
from ctrp_wishart.models.parameters import named_parameters
from ctrp_wishart.models.priors import Prior, posterior_target
from ctrp_wishart.models.saving import savable
from ctrp_wishart.models.starts import given_start
from ctrp_wishart.models.validation import seed_sequence
from ctrp_wishart.models.wishart import natural_parameters, scales_from_natural

_PREDICTION_DRAWS = 1000
_LOO_DRAWS = 4000
_DIMENSIONS = {"scales": ["row", "column"], "coef": ["covariate"]}


class BayesianEstimator(WishartEstimator):
    posterior_: dict[str, FloatArray]
    max_r_hat_: float
    min_ess_: float

    def __init__(
        self,
        n_components: int = 1,
        *,
        prior: Prior | None = None,
        sampler: str = "collapsed",
        n_chains: int = 4,
        n_draws: int = 2000,
        n_warmup: int = 1000,
        dof: Any = None,
        init: Any = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
        random_state: Any = None,
    ) -> None:
        """Store the settings.

        ``sampler`` is "collapsed" or "paper". ``dof`` and ``init`` are as in ``WishartMixture``.
        ``progress=None`` shows a bar only in a terminal or notebook.
        """
        self.n_components = n_components
        self.prior = prior
        self.sampler = sampler
        self.n_chains = n_chains
        self.n_draws = n_draws
        self.n_warmup = n_warmup
        self.dof = dof
        self.init = init
        self.n_jobs = n_jobs
        self.progress = progress
        self.random_state = random_state

    def loo(self) -> Loo:
        """PSIS leave-one-out on up to 4,000 draws: ``elpd``, ``se`` and ``pareto_k``."""
        check_is_fitted(self)
        if self._loo is None:
            blocks = self._blocks(self._features, self._covariates, _LOO_DRAWS)
            self._loo: Loo | None = psis_loo(log_likelihood for _, log_likelihood in blocks)
        return self._loo

    def summary(self) -> pd.DataFrame:
        """Each parameter's mean, sd, 95% interval, R-hat and effective sample sizes."""
        check_is_fitted(self)
        rows = [
            name
            | {"mean": draws.mean(), "sd": draws.std()}
            | dict(zip(("low", "high"), np.quantile(draws, [0.025, 0.975]), strict=True))
            | {"r_hat": r_hat(draws), "ess_bulk": ess(draws), "ess_tail": ess(draws, "tail")}
            for name, draws in named_parameters(self.posterior_, self.covariate_names_)
        ]
        return pd.DataFrame(rows)

    def coclustering(self) -> np.ndarray:
        """The (n, n) probability that two items share a component, whatever its label."""
        natural, coefficients = self._thinned_draws(200)
        items = self._features, _design(self._covariates)
        together = np.zeros((len(self.labels_),) * 2)
        for draw in range(len(natural)):
            membership = average_membership(natural[[draw]], coefficients[[draw]], *items)
            together += membership @ membership.T / len(natural)
        np.fill_diagonal(together, 1)
        return together

    def to_datatree(self) -> xr.DataTree:
        """The posterior and the pointwise log-likelihood of every draw, for ArviZ."""
        check_is_fitted(self)
        posterior = {
            name: (["chain", "draw", "component", *_DIMENSIONS.get(name, [])], draws)
            for name, draws in self.posterior_.items()
            if name != "log_likelihood"
        }
        shape = self.posterior_["log_likelihood"].shape
        coords = {"chain": np.arange(shape[0]), "draw": np.arange(shape[1])}
        names = {"covariate": self.covariate_names_} if self.uses_covariates else {}
        blocks = self._blocks(self._features, self._covariates, shape[0] * shape[1])
        pointwise = np.hstack([block for _, block in blocks]).reshape(*shape, -1)
        likelihood = xr.Dataset({"matrices": (["chain", "draw", "item"], pointwise)}, coords)
        groups = {"posterior": xr.Dataset(posterior, coords | names), "log_likelihood": likelihood}
        return xr.DataTree.from_dict(groups)

    def _fit(self, matrices: np.ndarray, gate: Gate, fixed_dof: np.ndarray | None) -> None:
        if self.sampler not in SAMPLERS:
            raise InputError(f'sampler is {self.sampler!r}. Use "collapsed" or "paper".')
        seeds = seed_sequence(self.random_state).spawn(check_count(self.n_chains, "n_chains"))
        lengths = (
            check_count(self.n_warmup, "n_warmup", 0),
            check_count(self.n_draws, "n_draws", 50),
        )
        k, prior = self.n_components, Prior() if self.prior is None else self.prior
        target = posterior_target(
            prior, matrices, gate, k, experts=self.uses_covariates, fixed_dof=fixed_dof is not None
        )
        search = EMSearch(matrices, k, fixed_dof)
        start = None if self.init is None else given_start(self.init, target.features, k, target.p)
        begin = partial(start_chain, target, search, start, self.sampler, self.n_warmup)
        chain = partial(run_chain, target, self.sampler, *lengths)
        with progress_bar("Sampling", len(seeds) * sum(lengths), self.progress) as advance:
            starts = run_tasks([partial(begin, seed) for seed in seeds], self.n_jobs)
            step = advance if runs_locally() else None
            tasks = [partial(chain, each, step) for each in without_poor_modes(target, starts)]
            chains = run_tasks(tasks, self.n_jobs)
        draws = Draws(*map(np.concatenate, zip(*chains, strict=True)))
        draws = relabel(target, draws, keep_order=fixed_dof is not None and np.ptp(fixed_dof) > 0)

        posterior = {"dof": draws.dof, "scales": scales_from_natural(draws.natural)}
        if self.uses_covariates:
            posterior["intercept"], posterior["coef"] = gate.in_user_units(draws.coefficients)
        else:
            posterior["weights"] = np.exp(draws.coefficients[..., 0])
        for name, values in posterior.items():
            setattr(self, f"{name}_", values.mean(axis=0))
        posterior["log_likelihood"] = draws.log_likelihood
        self.posterior_ = {
            name: values.reshape(len(seeds), self.n_draws, *values.shape[1:])
            for name, values in posterior.items()
        }
        self._features, self._loo = target.features, None
        self._covariates = gate.design[1:].T * gate.spreads + gate.centres
        if self.uses_covariates:
            self.weights_ = np.exp(log_gate(self.intercept_, self.coef_, self._covariates)).mean(0)
        self._diagnose(draws.sizes)

    def _diagnose(self, sizes: np.ndarray) -> None:
        """Judge the occupied components: an empty one only wanders over its prior."""
        occupied = np.flatnonzero(np.median(sizes, axis=0) >= min(1, np.median(sizes, 0).max()))
        watched = [self.posterior_["log_likelihood"]]
        watched += [self.posterior_["dof"][..., k] for k in occupied]
        if self.uses_covariates:
            slopes = self.posterior_["coef"][:, :, occupied]
            contrasts = (slopes[:, :, :-1] - slopes[:, :, -1:]).reshape(*slopes.shape[:2], -1)
            watched += list(np.moveaxis(contrasts, -1, 0))
        self.max_r_hat_ = float(np.nanmax([r_hat(draws) for draws in watched]))
        self.min_ess_ = float(np.nanmin([ess(draws) for draws in watched]))
        self.converged_ = self.max_r_hat_ < HIGHEST_R_HAT and self.min_ess_ >= LOWEST_ESS
        if not self.converged_:
            self.warnings_.append(
                f"The chains disagree or mix slowly (R-hat {self.max_r_hat_:.3f}, "
                f"{self.min_ess_:.0f} effective draws). Raise n_draws, or lower K."
            )
        if n_empty := self.n_components - len(occupied):
            self.warnings_.append(f"{n_empty} components are mostly empty. A lower K will do.")

    def _predict(
        self, features: np.ndarray | None, covariates: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        if features is None:
            features = np.zeros((len(self._features), len(covariates)))
        parts = [
            (membership, logsumexp(block, axis=0) - np.log(len(block)))
            for membership, block in self._blocks(features, covariates, _PREDICTION_DRAWS)
        ]
        return np.concatenate([part[0] for part in parts]), np.concatenate([p[1] for p in parts])

    def _blocks(
        self, features: np.ndarray, covariates: np.ndarray, most_draws: int
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        return item_blocks(*self._thinned_draws(most_draws), features, _design(covariates))

    def _thinned_draws(self, most: int) -> tuple[np.ndarray, np.ndarray]:
        """Natural parameters, and gate coefficients in the covariates' own units."""
        check_is_fitted(self)
        shape = self.posterior_["log_likelihood"].shape
        rows = np.unravel_index(thinned(shape[0] * shape[1], most), shape)
        draws = {name: values[rows] for name, values in self.posterior_.items()}
        if self.uses_covariates:
            coefficients = np.concatenate([draws["intercept"][..., None], draws["coef"]], axis=-1)
        else:
            coefficients = np.log(draws["weights"])[..., None]
        return natural_parameters(draws["dof"], draws["scales"]), coefficients


def _design(covariates: np.ndarray) -> np.ndarray:
    return np.vstack([np.ones(len(covariates)), covariates.T])


@savable
class BayesianWishartMixture(BayesianEstimator):
    """A finite mixture of Wishart distributions, sampled by MCMC."""

    method = "bayes"


@savable
class BayesianWishartMoE(BayesianEstimator):
    """A Wishart mixture whose weights depend on covariates through a softmax, by MCMC."""

    method = "bayes-moe"
    uses_covariates = True
