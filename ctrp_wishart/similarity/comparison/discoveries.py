"""False-discovery rates of one compound's matches, from shuffles of its own profile.

    rate(t) = (1 + shuffled scores ≥ t) / (1 + shuffles) / (real scores ≥ t)

A match's q-value is the lowest rate of any threshold that it passes. This is Benjamini and
Hochberg's rule on p-values pooled over the reference's drugs. The shuffles keep the profile's skew,
ties and outliers, so no shape of the tail is assumed.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import DTypeLike

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.similarity.comparison.scoring import Scorer

N_SHUFFLES = 299
# A shuffle that ties with a real score counts against it, whichever way it was rounded.
_ROUNDING = 1e-5
# Single precision halves the time, and most of a search is spent on the shuffles.
_FAST_PRECISION: DTypeLike = np.float32


def q_values(scorer: Scorer, profile: FloatArray, falling_scores: FloatArray) -> FloatArray:
    """The q-value of each of ``falling_scores``: all comparable drugs' scores, best first.

    ``profile`` is the compound's sensitivity, as one column.
    """
    # Shuffling the values is exact for a compound unrelated to anything, ties included. Shuffling
    # the residuals suits one that follows general sensitivity (Freedman and Lane 1983).
    n_as_high = np.maximum(
        _count_by_chance(scorer, profile, falling_scores),
        _count_by_chance(scorer, scorer.selectivity(profile), falling_scores),
    )
    expected_false = (1 + n_as_high) / (1 + N_SHUFFLES)
    rates = expected_false / np.arange(1, len(falling_scores) + 1)
    lowest_from_here_on: FloatArray = np.minimum.accumulate(rates[::-1])[::-1]
    return lowest_from_here_on.clip(max=1)


def _count_by_chance(scorer: Scorer, profile: FloatArray, scores: FloatArray) -> IntArray:
    """For each of ``scores``, how many scores of the shuffled profile are at least as high."""
    shuffled = profile.astype(_FAST_PRECISION).ravel()[_shuffles(len(profile))]
    by_chance = np.sort(scorer.comparable_scores(shuffled), axis=None)
    thresholds = (scores - _ROUNDING).astype(by_chance.dtype)
    return len(by_chance) - np.searchsorted(by_chance, thresholds)


@lru_cache(maxsize=1)
def _shuffles(n_samples: int) -> IntArray:
    """(samples, shuffles) positions. They are fixed, so that a result can be repeated."""
    in_order = np.tile(np.arange(n_samples)[:, np.newaxis], N_SHUFFLES)
    return np.random.default_rng(0).permuted(in_order, axis=0)
