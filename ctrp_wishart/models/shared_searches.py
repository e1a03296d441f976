"""Lets fits share searches: that of the experts begins as the plain mixture's does."""

import copy
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias, TypeVar, cast

import numpy as np

from ctrp_wishart.common.types import FloatArray

Found = TypeVar("Found")

SharedSearches: TypeAlias = dict[str, object]
"""What each search found, by a digest of all that decides it."""

_shared: ContextVar[SharedSearches | None] = ContextVar("shared_searches", default=None)


@contextmanager
def sharing_searches(searches: SharedSearches) -> Iterator[None]:
    """Within the block, this thread looks for finished searches there, and adds its own."""
    token = _shared.set(searches)
    try:
        yield
    finally:
        _shared.reset(token)


def search_once(
    search: Callable[[np.random.Generator], Found],
    features: FloatArray,
    settings: tuple[object, ...],
    seed: np.random.SeedSequence,
) -> Found:
    """What ``search`` finds with this seed, unless the same search has been made and shared.

    The ``features``, the seed and the text of ``settings`` must hold all that decides the result.
    """
    rng = np.random.default_rng(seed)
    searches = _shared.get()
    if searches is None:
        return search(rng)
    recipe = (settings, features.shape, seed.generate_state(4).tolist())
    digest = hashlib.sha256(repr(recipe).encode() + features.tobytes()).hexdigest()
    if digest not in searches:
        searches[digest] = search(rng)
    return copy.deepcopy(cast(Found, searches[digest]))  # The caller may change what it gets.
