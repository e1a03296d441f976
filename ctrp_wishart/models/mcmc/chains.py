"""Running one chain: sweeps, with jumps and swaps between them where they are called for."""

from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from ctrp_wishart.common.parallel import stop_if_cancelled
from ctrp_wishart.models.mcmc.jumps import Atlas, jump, swap
from ctrp_wishart.models.mcmc.state import Draws, State, Target
from ctrp_wishart.models.mcmc.sweeps import collapsed_sweeps, paper_sweeps

SAMPLERS = {"collapsed": collapsed_sweeps, "paper": paper_sweeps}

# Compiled code cannot be interrupted, so it returns after about this many items × components.
_ITEM_UPDATES_PER_CHUNK = 500_000


class Chain(NamedTuple):
    """Where a chain is, and the random numbers that it goes on with."""

    state: State
    rng: np.random.Generator
    n_sweeps: int
    """How many it has made."""


class Leg(NamedTuple):
    """One stretch of sampling, the same for every chain."""

    sampler: str
    n_warmup: int
    """Counted from the chain's very first sweep, so a later leg has none left."""
    n_draws: int
    thinning: int
    """The sweeps for each draw that is kept."""
    keep_labels: bool
    atlas: Atlas | None
    """None for no jumps."""
    jump_period: int
    """The sweeps between two jumps."""
    swap_period: int | None
    """The least sweeps between two swaps. None for no swaps."""


def run_chain(
    target: Target, leg: Leg, chain: Chain, advance: Callable[[float], None] | None
) -> tuple[Draws, Chain]:
    """The kept draws, and the chain at its end. ``advance`` is told of the sweeps as they pass."""
    state, rng, n_earlier = deepcopy(chain)  # A task may be run again.
    trial = deepcopy(state)
    n_discarded = max(leg.n_warmup - n_earlier, 0)
    n_sweeps = n_discarded + leg.n_draws * leg.thinning
    draws = Draws.empty(n_sweeps, state, leg.keep_labels)

    chunk_length = max(1, _ITEM_UPDATES_PER_CHUNK // state.scores.size)
    if leg.atlas is not None:
        chunk_length = min(chunk_length, leg.jump_period)
    if leg.swap_period is not None:
        chunk_length = min(chunk_length, leg.swap_period)

    for first in range(0, n_sweeps, chunk_length):
        stop_if_cancelled()
        chunk = draws.between(first, first + chunk_length)
        SAMPLERS[leg.sampler](target, state, chunk, n_earlier + first, leg.n_warmup, rng)
        if leg.atlas is not None:
            jump(target, state, trial, leg.atlas, rng)
        if leg.swap_period is not None and first % leg.swap_period < chunk_length:
            swap(target, state, trial, rng)
        if advance:
            advance(len(chunk.dof))
    kept = draws.at(np.arange(n_discarded, n_sweeps, leg.thinning))
    return kept, Chain(state, rng, n_earlier + n_sweeps)
