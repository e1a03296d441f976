"""Bringing drugs that were tested at different doses onto one grid."""

from itertools import combinations

import numpy as np
import pandas as pd

from ctrp_wishart.data.curves import SAME_DOSE, Curves, merge_doses

ALIGNMENTS = ("shared", "rank", "interpolate")
_COMMONEST_SERIES = 40


def choose_grid(series: list[np.ndarray], align: str) -> np.ndarray:
    """The grid that keeps the most data, given each drug's own doses."""
    if align == "rank":
        lengths = np.array([len(doses) for doses in series])
        return np.arange(1.0, max(np.unique(lengths), key=lambda p: p * (lengths >= p).sum()) + 1)
    return _shared_grid(series) if align == "shared" else _interpolation_grid(series)


def place(curves: Curves, grid: np.ndarray, align: str) -> np.ndarray | None:
    """A drug's responses on the grid, or None if its doses do not cover it."""
    if align == "shared":
        return curves.at(grid)
    if align == "rank":
        own = curves.main_range()[0]
        return curves.at(own[-len(grid) :]) if len(own) >= len(grid) else None
    values = curves.interpolated(grid)
    return values if np.isfinite(values).any(axis=0).all() else None


def _shared_grid(series: list[np.ndarray]) -> np.ndarray:
    distinct, counts = np.unique(np.concatenate(series), return_counts=True)
    doses, groups = merge_doses(distinct, counts)
    grids = pd.Series([frozenset(groups[distinct.searchsorted(own)]) for own in series])
    frequency = grids.value_counts()
    common = list(frequency.index[:_COMMONEST_SERIES])
    candidates = {*common, *(first & second for first, second in combinations(common, 2))}

    def data_kept(grid: frozenset[int]) -> tuple[bool, int, int, list[int]]:
        n_drugs = sum(count for own, count in frequency.items() if grid <= own)
        # One or two doses have no shape, however many drugs share them.
        return len(grid) > 2, n_drugs * len(grid), len(grid), sorted(grid)

    return doses[max(map(data_kept, candidates))[-1]]


def _interpolation_grid(series: list[np.ndarray]) -> np.ndarray:
    lows, highs = (np.log([own[end] for own in series]) for end in (0, -1))

    def covering(window: tuple[float, float]) -> np.ndarray:
        return (lows <= window[0] + SAME_DOSE) & (highs >= window[1] - SAME_DOSE)

    ends = [np.unique(np.percentile(e, np.arange(101), method="nearest")) for e in (lows, highs)]
    windows = [(low, high) for low in ends[0] for high in ends[1]]
    low, high = max(windows, key=lambda window: covering(window).sum() * (window[1] - window[0]))
    # A grid denser than a drug's own series would make its covariance singular.
    inside = [
        np.count_nonzero(np.abs(np.log(own) - (low + high) / 2) <= (high - low) / 2 + SAME_DOSE)
        for own, covers in zip(series, covering((low, high)), strict=True)
        if covers
    ]
    return np.unique(np.exp(np.linspace(low, high, max(int(np.percentile(inside, 10)), 2))))
