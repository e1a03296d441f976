"""Lets EM fits share their starts: the experts' search begins as the plain mixture's does."""

import copy
import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from ctrp_wishart.models.em_search import EMSearch, Optimum

SharedStarts = dict[str, tuple[Optimum, np.random.Generator]]
"""Where each start ended and how it left its generator, by a digest of all that decides both."""

_shared: ContextVar[SharedStarts | None] = ContextVar("shared_starts", default=None)


@contextmanager
def sharing_starts(starts: SharedStarts) -> Iterator[None]:
    """Within the block, this thread looks for finished starts in ``starts``, and adds its own."""
    token = _shared.set(starts)
    try:
        yield
    finally:
        _shared.reset(token)


def start_without_gate(
    search: EMSearch, patience: int, seed: np.random.SeedSequence
) -> tuple[Optimum, np.random.Generator]:
    """One refined random start, and the generator with which to search on from it."""
    starts = _shared.get()
    if starts is None:
        return _run_start(search, patience, seed)
    fixed_dof = None if search.fixed_dof is None else search.fixed_dof.tolist()
    recipe = (search.n, search.n_components, fixed_dof, patience, seed.generate_state(4).tolist())
    digest = hashlib.sha256(repr(recipe).encode() + search.features.tobytes()).hexdigest()
    if digest not in starts:
        starts[digest] = _run_start(search, patience, seed)
    return copy.deepcopy(starts[digest])  # Drawing from a generator changes it.


def _run_start(
    search: EMSearch, patience: int, seed: np.random.SeedSequence
) -> tuple[Optimum, np.random.Generator]:
    rng = np.random.default_rng(seed)
    return search.refine(search.from_random_start(rng), patience, rng), rng
