"""What a profile keeps of a drug's curves: their areas, also of short ones, and a few steps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.curves import MAX_CELLS, Curves

MOST_STEPS = 7
_FEWEST_WHOLE_CURVES = 10
# A part of the range stands for the whole if it explains this share of the areas' variance.
_LEAST_EXPLAINED = 0.8


def with_short_curves(
    areas: pd.DataFrame, curves: dict[str, Curves]
) -> tuple[pd.DataFrame, list[str]]:
    """The areas (samples × drugs) with estimates for curves that stop short, and notes on that.

    The mean height of a shorter range is no AUC of the same kind: without its top dose, every
    sample would look resistant. So the drug's whole curves say how the two are related.
    """
    cells = areas.to_numpy(copy=True)
    n_short = 0
    for column, own in enumerate(curves.values()):
        own_areas = cells[own.samples, column]
        if np.isnan(own_areas).any():
            n_short += int(np.isnan(own_areas).sum())
            cells[own.samples, column] = _completed(own, own_areas)
    notes = ["AUC is each curve's mean height over log dose, across its drug's usual range."]
    if n_short:
        n_estimated = int(np.isfinite(cells).sum() - np.isfinite(areas.to_numpy()).sum())
        notes.append(
            f"{n_short:,} curves do not span that range. The AUC of {n_estimated:,} is estimated "
            f"from the drug's whole curves, and {n_short - n_estimated:,} have none."
        )
    return pd.DataFrame(cells, areas.index, areas.columns), notes


def curves_at_steps(
    curves: list[Curves], values: pd.DataFrame
) -> tuple[FloatArray, FloatArray] | tuple[None, None]:
    """``Profiles.curves`` and ``Profiles.doses``, for the drugs and samples of ``values``."""
    steps = [_steps(own) for own in curves]
    n_steps = max(map(len, steps), default=0)
    if not 0 < values.size * n_steps <= MAX_CELLS:
        return None, None
    responses = np.full((len(curves), len(values), n_steps), np.nan)
    doses = np.full((len(curves), n_steps), np.nan)
    for row, (own, own_steps) in enumerate(zip(curves, steps, strict=True)):
        doses[row, : len(own_steps)] = own_steps
        responses[row, own.samples, : len(own_steps)] = _heights(own, own_steps)
    responses[values.isna().to_numpy().T] = np.nan
    return responses, doses


def _steps(curves: Curves) -> FloatArray:
    """Evenly spread doses of the main range, with its lowest and highest."""
    doses = curves.main_range().doses
    if not len(doses):
        doses = curves.doses
    positions = np.linspace(0, len(doses) - 1, min(len(doses), MOST_STEPS))
    steps: FloatArray = doses[positions.round().astype(int)]
    return steps


def _heights(curves: Curves, own_doses: FloatArray) -> FloatArray:
    """Samples × some of the drug's own doses. Only curves with a gap there are interpolated."""
    heights = curves.values[:, np.searchsorted(curves.doses, own_doses)]
    has_gap = np.isnan(heights).any(axis=1)
    if has_gap.any():
        heights[has_gap] = replace(curves, values=curves.values[has_gap]).interpolated(own_doses)
    return heights


def _completed(curves: Curves, areas: FloatArray) -> FloatArray:
    is_whole = np.isfinite(areas)
    if is_whole.sum() < _FEWEST_WHOLE_CURVES:
        return areas
    heights = _heights(curves, curves.main_range().doses)
    is_covered = np.isfinite(heights)
    completed = areas.copy()
    for covered in np.unique(is_covered[~is_whole], axis=0):
        if covered.any():
            alike = (is_covered == covered).all(axis=1) & ~is_whole
            completed[alike] = _predicted(heights[:, covered], areas, is_whole)[alike]
    return completed


def _predicted(heights: FloatArray, areas: FloatArray, is_whole: BoolArray) -> FloatArray:
    """Areas from the mean and last of these heights; NaN unless that fits the whole curves."""
    predictors = np.column_stack([np.ones(len(areas)), heights.mean(axis=1), heights[:, -1]])
    weights = np.linalg.lstsq(predictors[is_whole], areas[is_whole])[0]
    predicted: FloatArray = predictors @ weights
    unexplained = np.var((areas - predicted)[is_whole])
    if unexplained > (1 - _LEAST_EXPLAINED) * np.var(areas[is_whole]):
        return np.full(len(areas), np.nan)
    return predicted
