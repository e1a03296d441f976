"""The median response at each dose, by which a person sees a misreading at a glance."""

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import Screen
from ctrp_wishart.data.curves import merge_doses

_MOST_LINES = 24
_BINS_PER_DECADE = (2, 1, 0.5)


def median_by_dose(screen: Screen) -> pd.DataFrame:
    """A row per dose: its ``lowest`` and ``highest`` value in µM, ``median`` and ``count``.

    Doses that differ only by rounding share a row. So do neighbouring doses, where a screen has
    too many to list.
    """
    codes, distinct = pd.factorize(screen.responses["dose"].to_numpy(), sort=True)
    _, groups = merge_doses(distinct, np.bincount(codes))
    for per_decade in _BINS_PER_DECADE:
        if len(np.unique(groups)) > _MOST_LINES:
            groups = np.round(np.log10(distinct) * per_decade).astype(np.int64)
    table = screen.responses.groupby(groups[codes]).agg(
        lowest=("dose", "min"),
        highest=("dose", "max"),
        median=("response", "median"),
        count=("response", "size"),
    )
    return table.reset_index(drop=True)
