"""Starting and running one chain."""

from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ctrp_wishart.common.parallel import stop_if_cancelled
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.em_search import EMSearch
from ctrp_wishart.models.mcmc.dof_moves import log_dof_prior
from ctrp_wishart.models.mcmc.evidence import cluster_evidence
from ctrp_wishart.models.mcmc.state import INTERCEPT, Draws, State, Target
from ctrp_wishart.models.mcmc.sweeps import collapsed_sweeps, paper_sweeps
from ctrp_wishart.models.starts import one_hot
from ctrp_wishart.models.wishart import COUNT

SAMPLERS = {"collapsed": collapsed_sweeps, "paper": paper_sweeps}

# Every proposal's width until warm-up tunes it.
_FIRST_WIDTH = 0.3
# Compiled code cannot be interrupted, so it returns after about this many items × components.
_ITEM_UPDATES_PER_CHUNK = 500_000

# The search for a start grows with the warm-up that was asked for, up to a limit.
_WARMUP_PER_EXTRA_START = 100
_MOST_EXTRA_STARTS = 9
_WARMUP_PER_REFINEMENT = 25
_MOST_REFINEMENTS = 40
# Enough for a chain to slide from an optimum of EM to the posterior's mode nearby.
_PILOT_SWEEPS = 40
# A start this far below the best, in log posterior, is about 3,000 times less probable.
_POOR_MODE = 8.0
# A collapsed component's ν would trap the chain, so none starts above this many medians.
_HIGHEST_DOF_OVER_MEDIAN = 10
# Gives an empty cluster's share a logarithm.
_PSEUDO_ITEMS = 0.5


class Start(NamedTuple):
    """Where a chain begins, and the random numbers that it goes on with."""

    state: State
    rng: np.random.Generator


def initial_state(target: Target, labels: IntArray, dof: FloatArray) -> State:
    """A state with these labels and ν, and a gate that follows the clusters' sizes.

    Σ is left unset, since a sweep draws it before reading it.
    """
    n_components = len(dof)
    sums = one_hot(labels, n_components) @ target.features.T
    padded_sizes = sums[:, COUNT] + 1
    reference_size = padded_sizes[n_components - 1]  # The last component's β is zero.
    coefficients = np.zeros((n_components, len(target.design)))
    coefficients[:, INTERCEPT] = np.log(padded_sizes / reference_size)
    return State(
        labels=labels.copy(),
        sums=sums,
        dof=dof.copy(),
        natural=np.zeros_like(sums),
        coefficients=coefficients,
        gate_widths=_first_widths(target.set_gate_widths, n_components),
        dof_widths=_first_widths(target.set_dof_widths, n_components),
        scores=np.empty((n_components, len(labels))),
    )


def _first_widths(set_widths: FloatArray, n_components: int) -> FloatArray:
    if len(set_widths):
        return set_widths.copy()
    return np.full(n_components, _FIRST_WIDTH)


def start_chain(
    target: Target,
    search: EMSearch,
    given: FloatArray | None,
    sampler: str,
    n_warmup: int,
    seed: np.random.SeedSequence,
) -> Start:
    """Begin at the user's (K, n) membership ``given``, or else at the best of some pilot runs."""
    rng = np.random.default_rng(seed)
    if given is None:
        state = _best_start(target, search, sampler, n_warmup, rng)
    else:
        dof = search.climb(given, max_steps=1).dof
        state = _state_from(target, given, dof)
    return Start(state, rng)


def without_poor_modes(target: Target, starts: list[Start]) -> list[Start]:
    """A chain that began far below the best one would stay there, so it takes the best's place."""
    heights = np.array([_log_posterior(target, start.state) for start in starts])
    best_state = starts[heights.argmax()].state
    is_poor = heights < heights.max() - _POOR_MODE
    return [
        Start(best_state, start.rng) if poor else start
        for start, poor in zip(starts, is_poor, strict=True)
    ]


def run_chain(
    target: Target,
    sampler: str,
    n_warmup: int,
    n_draws: int,
    start: Start,
    advance: Callable[[float], None] | None,
    keep_labels: bool = False,
) -> Draws:
    """The draws after warm-up. ``advance`` is told the number of sweeps as each chunk ends."""
    state, rng = deepcopy(start)  # Chains may share a start, and a task may be run again.
    n_sweeps = n_warmup + n_draws
    draws = Draws.empty(n_sweeps, state, keep_labels)
    chunk_length = max(1, _ITEM_UPDATES_PER_CHUNK // state.scores.size)
    for first in range(0, n_sweeps, chunk_length):
        stop_if_cancelled()
        chunk = draws.between(first, first + chunk_length)
        SAMPLERS[sampler](target, state, chunk, first, n_warmup, rng)
        if advance:
            advance(len(chunk.dof))
    return draws.between(n_warmup, n_sweeps)


def _best_start(
    target: Target, search: EMSearch, sampler: str, n_warmup: int, rng: np.random.Generator
) -> State:
    """Pilot runs from several optima of EM: a strong prior moves the best mode off the MLE."""
    n_starts = 1 + min(n_warmup // _WARMUP_PER_EXTRA_START, _MOST_EXTRA_STARTS)
    n_refinements = min(n_warmup // _WARMUP_PER_REFINEMENT, _MOST_REFINEMENTS)
    optima = [search.from_random_start(rng) for _ in range(n_starts)]
    best_optimum = max(optima, key=search.merit)
    optima.append(search.refine(best_optimum, n_refinements, rng))

    states = []
    for optimum in optima:
        order = _likeliest_order(target, optimum.membership.sum(axis=1), optimum.dof)
        states.append(_state_from(target, optimum.membership[order], optimum.dof[order]))
    first = 1  # Sweep 0 would make a costly split-merge proposal.
    for state in states:
        discarded = Draws.empty(_PILOT_SWEEPS, state)
        SAMPLERS[sampler](target, state, discarded, first, _PILOT_SWEEPS, rng)
    return max(states, key=lambda state: _log_posterior(target, state))


def _likeliest_order(target: Target, sizes: FloatArray, dof: FloatArray) -> IntArray:
    """The cluster for each component: the prior favours the larger ones at the larger α."""
    order = np.arange(len(sizes))
    if np.ptp(target.concentration) == 0:
        return order
    # A cluster can only go to a component with the same fixed ν.
    kinds = dof if target.fixed_dof else np.zeros(len(dof))
    order[np.lexsort((target.concentration, kinds))] = np.lexsort((sizes, kinds))
    return order


def _state_from(target: Target, membership: FloatArray, dof: FloatArray) -> State:
    if not target.fixed_dof:
        dof = np.minimum(dof, _HIGHEST_DOF_OVER_MEDIAN * np.median(dof))
    return initial_state(target, membership.argmax(axis=0), dof)


def _log_posterior(target: Target, state: State) -> float:
    """Of the labels and ν, with the gate taken as the clusters' shares."""
    factor = np.empty((target.p, target.p))
    total = 0.0
    for sums, dof in zip(state.sums, state.dof, strict=True):
        total += cluster_evidence(target, sums, dof, factor) + log_dof_prior(target, dof)
        total += sums[COUNT] * np.log(sums[COUNT] + _PSEUDO_ITEMS)
    sizes = state.sums[:, COUNT]
    with_equal_concentrations = gammaln(target.concentration.min() + sizes)
    return total + float((gammaln(target.concentration + sizes) - with_equal_concentrations).sum())
