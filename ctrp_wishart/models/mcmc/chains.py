"""Starting and running one chain."""

from collections.abc import Callable
from copy import deepcopy

import numpy as np

from ctrp_wishart.common.parallel import stop_if_cancelled
from ctrp_wishart.models.em_search import EMSearch
from ctrp_wishart.models.mcmc.components import cluster_evidence, log_dof_prior
from ctrp_wishart.models.mcmc.state import Draws, State, Target
from ctrp_wishart.models.mcmc.sweeps import collapsed_sweeps, paper_sweeps
from ctrp_wishart.models.starts import one_hot

SAMPLERS = {"collapsed": collapsed_sweeps, "paper": paper_sweeps}
_ITEM_UPDATES_PER_CHUNK = 500_000
_PILOT_SWEEPS = 40
_POOR_MODE = 8.0
Start = tuple[State, np.random.Generator]


def initial_state(target: Target, labels: np.ndarray, dof: np.ndarray) -> State:
    k = len(dof)
    sums = one_hot(labels, k) @ target.features.T
    coefficients = np.zeros((k, len(target.design)))
    coefficients[:, 0] = np.log((sums[:, -1] + 1) / (sums[-1, -1] + 1))
    widths, scores = np.full((2, k), 0.3), np.empty((k, len(labels)))
    return State(labels.copy(), sums, dof.copy(), np.zeros_like(sums), coefficients, widths, scores)


def start_chain(
    target: Target,
    search: EMSearch,
    given: np.ndarray | None,
    sampler: str,
    n_warmup: int,
    seed: np.random.SeedSequence,
) -> Start:
    rng = np.random.default_rng(seed)
    if given is None:
        return _best_start(target, search, sampler, n_warmup, rng), rng
    return _state_from(target, search, given, search.climb(given, max_steps=1).dof), rng


def without_poor_modes(target: Target, starts: list[Start]) -> list[Start]:
    """A chain that began far below the best one would stay there, so it takes the best's place."""
    heights = np.array([_log_posterior(target, state) for state, _ in starts])
    best = starts[heights.argmax()][0]
    return [
        (best if height < heights.max() - _POOR_MODE else state, rng)
        for height, (state, rng) in zip(heights, starts, strict=True)
    ]


def run_chain(
    target: Target,
    sampler: str,
    n_warmup: int,
    n_draws: int,
    start: Start,
    advance: Callable[[float], None] | None,
) -> Draws:
    state, rng = deepcopy(start)
    total = n_warmup + n_draws
    draws = Draws.empty(total, state)
    chunk = max(1, _ITEM_UPDATES_PER_CHUNK // state.scores.size)
    for first in range(0, total, chunk):
        stop_if_cancelled()
        part = Draws(*(array[first : first + chunk] for array in draws))
        SAMPLERS[sampler](target, state, part, first, n_warmup, rng)
        if advance:
            advance(len(part.dof))
    return Draws(*(array[n_warmup:] for array in draws))


def _best_start(
    target: Target, search: EMSearch, sampler: str, n_warmup: int, rng: np.random.Generator
) -> State:
    """Pilot runs from several optima of EM: a strong prior moves the best mode off the MLE.

    The effort grows with the warm-up that was asked for.
    """
    optima = [search.from_random_start(rng) for _ in range(1 + min(n_warmup // 100, 9))]
    optima.append(search.refine(max(optima, key=search.merit), min(n_warmup // 25, 40), rng))
    states = [_state_from(target, search, each.membership, each.dof) for each in optima]
    for state in states:
        SAMPLERS[sampler](target, state, Draws.empty(_PILOT_SWEEPS, state), 1, _PILOT_SWEEPS, rng)
    return max(states, key=lambda state: _log_posterior(target, state))


def _state_from(target: Target, search: EMSearch, membership: np.ndarray, dof: np.ndarray) -> State:
    if search.fixed_dof is None:
        dof = np.minimum(dof, 10 * np.median(dof))  # A collapsed component's would trap the chain.
    return initial_state(target, membership.argmax(axis=0), dof)


def _log_posterior(target: Target, state: State) -> float:
    """Of the labels and ν, with the gate taken as the clusters' shares."""
    total, factor = 0.0, np.empty((target.p, target.p))
    for sums, dof in zip(state.sums, state.dof, strict=True):
        total += cluster_evidence(target, sums, dof, factor) + log_dof_prior(target, dof)
        total += sums[-1] * np.log(sums[-1] + 0.5)
    return total
