"""Filling the cache of compiled loops on made-up data, so that another process finds them there."""

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import awaits_caching
from ctrp_wishart.models.em_loop import run_em
from ctrp_wishart.models.em_search import EMSearch
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc.chains import Chain, Leg, run_chain
from ctrp_wishart.models.mcmc.posterior import relabel
from ctrp_wishart.models.mcmc.state import initial_state
from ctrp_wishart.models.mcmc.sweeps import collapsed_sweeps
from ctrp_wishart.models.priors import Prior, posterior_target

_LABELS = np.array([0, 0, 0, 1, 1, 1])
_N_COMPONENTS = 2


def precompile_em() -> None:
    """Compile EM's loop, unless it is cached or cannot be."""
    if awaits_caching(run_em):
        EMSearch(_matrices(), _N_COMPONENTS).from_random_start(np.random.default_rng(0))


def precompile_sampler() -> None:
    """Compile the default sampler's loops, unless they are cached or cannot be."""
    if not awaits_caching(collapsed_sweeps):
        return
    gate = Gate.from_covariates(None, len(_LABELS))
    target = posterior_target(
        Prior(), _matrices(), gate, _N_COMPONENTS, experts=True, fixed_dof=False
    )
    state = initial_state(target, _LABELS, dof=np.full(_N_COMPONENTS, 5.0))
    leg = Leg(
        sampler="collapsed",
        n_warmup=0,
        n_draws=2,
        thinning=1,
        keep_labels=False,
        atlas=None,
        jump_period=1,
        swap_period=1,
    )
    draws, _ = run_chain(target, leg, Chain(state, np.random.default_rng(0), 0), advance=None)
    relabel(target, draws)


def _matrices() -> FloatArray:
    return np.arange(1.0, len(_LABELS) + 1).reshape(-1, 1, 1)
