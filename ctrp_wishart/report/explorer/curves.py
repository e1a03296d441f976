"""A drug's dose-response curves, cut down to what its card draws."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.report.explorer.packing import rounded
from ctrp_wishart.report.explorer.payload import Curve, Curves

# The legend in curves.js describes this band.
_BAND = (0.1, 0.5, 0.9)
_N_EXAMPLES = 3
_FEWEST_DOSES = 2


def card_curves(doses: FloatArray, responses: FloatArray, values: pd.Series) -> Curves | None:
    """The band of all samples, and the curves of those with the lowest ``values``.

    ``responses`` is samples × doses, and ``values`` is indexed by the names of those samples.
    None where too few doses were measured for a curve.
    """
    is_measured = (doses > 0) & np.isfinite(responses).any(axis=0)
    if is_measured.sum() < _FEWEST_DOSES:
        return None
    responses = responses[:, is_measured]
    low, median, high = np.nanquantile(responses, _BAND, axis=0)

    has_curve = np.isfinite(responses).sum(axis=1) >= _FEWEST_DOSES
    by_row = values.reset_index(drop=True)[has_curve].dropna()
    examples = [
        Curve(str(values.index[row]), _listed(responses[row]))
        for row in by_row.nsmallest(_N_EXAMPLES).index
    ]
    return Curves(
        doses=_listed(doses[is_measured]),
        low=_listed(low),
        median=_listed(median),
        high=_listed(high),
        examples=examples,
    )


def _listed(numbers: FloatArray) -> list[float | None]:
    return [rounded(number) for number in numbers.tolist()]
