"""Bringing drugs that were tested at different doses onto one grid."""

from itertools import combinations, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.curves import SAME_DOSE, Curves, merge_doses

ALIGNMENTS = ("shared", "rank", "interpolate")
# Only so many of the commonest series, and their pairwise overlaps, are tried as shared grids.
_COMMONEST_SERIES = 40
# One or two doses have no shape, however many drugs share them.
_FEWEST_DOSES_WITH_SHAPE = 3
# A grid denser than a drug's own series would make its covariance singular, so an interpolated
# grid is only as dense as the drugs at this percentile.
_SPARSE_PERCENTILE = 10
_FEWEST_INTERPOLATED_DOSES = 2


class _Merit(NamedTuple):
    """What ranks a shared grid, the weightiest field first."""

    has_shape: bool
    n_points_kept: int
    n_doses: int
    dose_positions: list[int]
    """Breaks ties towards higher doses."""


class _Window(NamedTuple):
    """A range of log doses."""

    low: float
    high: float


def choose_grid(series: list[FloatArray], align: str) -> FloatArray:
    """The grid that keeps the most data, given each drug's own rising doses."""
    if align == "shared":
        return _shared_grid(series)
    if align == "rank":
        return _rank_grid(series)
    return _interpolation_grid(series)


def ranks(n_doses: int) -> FloatArray:
    """1 to ``n_doses``: the grid of doses that are known only by their order."""
    return np.arange(1.0, n_doses + 1)


def place(curves: Curves, grid: FloatArray, align: str) -> FloatArray | None:
    """A drug's responses as samples × grid, or None if its doses do not cover the grid."""
    if align == "shared":
        return curves.at(grid)
    if align == "rank":
        own_doses = curves.main_range().doses
        if len(own_doses) < len(grid):
            return None
        highest = own_doses[-len(grid) :]
        return curves.at(highest)
    values = curves.interpolated(grid)
    is_reached = np.isfinite(values).any(axis=0)
    return values if is_reached.all() else None


def _rank_grid(series: list[FloatArray]) -> FloatArray:
    """The number of ranks that makes drugs × doses largest."""
    lengths = np.array([len(doses) for doses in series])

    def n_points_kept(n_doses: int) -> int:
        return n_doses * int(np.count_nonzero(lengths >= n_doses))

    return ranks(max(np.unique(lengths), key=n_points_kept))


def _shared_grid(series: list[FloatArray]) -> FloatArray:
    """The tested doses that make drugs × doses largest, counting drugs that have them all."""
    distinct, counts = np.unique(np.concatenate(series), return_counts=True)
    doses, groups = merge_doses(distinct, counts)
    # From here on, a grid is a set of positions in ``doses``.
    own_grids = [frozenset(groups[distinct.searchsorted(own)]) for own in series]
    frequency = pd.Series(own_grids).value_counts()
    n_drugs_by_grid: dict[frozenset[int], int] = dict(zip(frequency.index, frequency, strict=True))
    commonest = list(n_drugs_by_grid)[:_COMMONEST_SERIES]
    overlaps = [first & second for first, second in combinations(commonest, 2)]

    def merit(grid: frozenset[int]) -> _Merit:
        n_drugs = sum(count for own, count in n_drugs_by_grid.items() if grid <= own)
        return _Merit(
            has_shape=len(grid) >= _FEWEST_DOSES_WITH_SHAPE,
            n_points_kept=n_drugs * len(grid),
            n_doses=len(grid),
            dose_positions=sorted(grid),
        )

    best = max({*commonest, *overlaps}, key=merit)
    return doses[sorted(best)]


def _interpolation_grid(series: list[FloatArray]) -> FloatArray:
    """Even steps in log dose, across the window that makes drugs × width largest."""
    lows = np.log([own[0] for own in series])
    highs = np.log([own[-1] for own in series])

    def covers(window: _Window) -> BoolArray:
        covering: BoolArray = (lows <= window.low + SAME_DOSE) & (highs >= window.high - SAME_DOSE)
        return covering

    def width_kept(window: _Window) -> float:
        return int(covers(window).sum()) * (window.high - window.low)

    ends = product(_candidate_ends(lows), _candidate_ends(highs))
    best = max((_Window(low, high) for low, high in ends), key=width_kept)

    n_own_doses = [_n_doses_within(series[drug], best) for drug in np.flatnonzero(covers(best))]
    n_doses = int(np.percentile(n_own_doses, _SPARSE_PERCENTILE))
    log_grid = np.linspace(best.low, best.high, max(n_doses, _FEWEST_INTERPOLATED_DOSES))
    return np.unique(np.exp(log_grid))


def _candidate_ends(ends: FloatArray) -> FloatArray:
    """The drugs' ends at each whole percentile, which bounds the search in a large screen."""
    return np.unique(np.percentile(ends, np.arange(101), method="nearest"))


def _n_doses_within(doses: FloatArray, window: _Window) -> int:
    centre = (window.low + window.high) / 2
    reach = (window.high - window.low) / 2 + SAME_DOSE
    return int(np.count_nonzero(np.abs(np.log(doses) - centre) <= reach))
