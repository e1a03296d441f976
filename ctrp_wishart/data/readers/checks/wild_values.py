"""Viabilities that no cell can have, and clipping them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ctrp_wishart.errors import InputError, some_of

_LOWEST = -1.0
_HIGHEST = 3.0
# A drug or sample whose every viability is this small was most likely written as a fraction
# among percentages.
_TINY = 0.02
_FEWEST_TINY = 4
# A look at one row in so many clears most large screens.
_GLANCE = 37


def check_clip(clip: Sequence[float] | None) -> tuple[float, float] | None:
    """The lowest and highest viability to keep, or an InputError."""
    if clip is None:
        return None
    try:
        low, high = (float(bound) for bound in clip)
    except (TypeError, ValueError):
        low = high = np.nan
    if not low < high or high > 50:
        raise InputError(
            f"--clip is {clip!r}. Give the lowest and highest viability as fractions, such as 0,2."
        )
    return low, high


def clipped(responses: pd.DataFrame, bounds: tuple[float, float]) -> tuple[pd.DataFrame, str]:
    """The responses with viability held within the bounds, and a note that says so."""
    low, high = bounds
    count = (~responses["response"].between(low, high)).sum()
    note = f"{count:,} viabilities were clipped to lie from {low:g} to {high:g}."
    return responses.assign(response=responses["response"].clip(low, high)), note


def wild_value_warnings(responses: pd.DataFrame, names: pd.Series) -> list[str]:
    """What is amiss with the range of the viabilities. ``names`` has each drug's name by id."""
    warnings = []
    viability = responses["response"]
    wild = responses[(viability < _LOWEST) | (viability > _HIGHEST)]
    if len(wild):
        # A value's pull on a covariance grows with its square.
        pull = ((wild["response"] - 1) ** 2).groupby(wild["drug_id"], observed=True).sum()
        worst = names[pull.sort_values(ascending=False).index]
        extreme = wild["response"].iloc[int(wild["response"].abs().argmax())]
        warnings.append(
            f"{len(wild):,} viabilities lie outside −1 to 3, as far as {extreme:.3g}. They are "
            f"kept, and may dominate the covariances of {some_of(worst, 5)}. "
            "--clip 0,2 limits them."
        )

    is_sizeable = np.abs(viability.to_numpy()) > _TINY
    for role in ("drug_id", "sample"):
        codes = responses[role].cat.codes.to_numpy()
        seen_sizeable = pd.unique(codes[::_GLANCE][is_sizeable[::_GLANCE]])
        if len(seen_sizeable) == len(responses[role].cat.categories):
            continue
        counts = np.bincount(codes)
        sizeable = np.bincount(codes[is_sizeable], minlength=len(counts))
        tiny = np.flatnonzero((sizeable == 0) & (counts >= _FEWEST_TINY))
        if len(tiny):
            warnings.append(
                f"No viability of {some_of(responses[role].cat.categories[tiny], 5)} exceeds "
                f"{_TINY}. If those are fractions among percentages, write all on one scale, and "
                "check --response-unit."
            )
            break
    return warnings
