"""A last look at the viabilities: their curves start near 1 and do not rise."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.readers.checks.curve_shape import CurvePoints, CurveShape
from ctrp_wishart.data.readers.checks.groups import codes_of
from ctrp_wishart.data.readers.headers import Quantity, proposed_quantity
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

# Untreated cells have a viability of 1, and a screen's lowest doses leave it between these.
_LOWEST_START = 0.3
_HIGHEST_START = 1.6
_CLEAR_RISE = 0.4
# Where no header vouches for the responses, this share of the samples must start this near 1.
_SHARE_NEAR_ONE = 0.8
_NEAR_ONE = 0.3
_IF_RAW = (
    "If this is a raw signal, name its controls with --controls or --control-column; "
    "else --response-unit settles it."
)


def check_ends(table: Table, shape: CurveShape, has_controls_at_one: bool) -> bool:
    """Warn of curves that rise or start far from 1, and return whether they are sound."""
    if shape.trend > 0:
        table.warnings.append(
            f"Viability rises with the dose, from {shape.start:.2f} to {shape.end:.2f}. If the "
            "doses run backwards, give --dose-unit or --dose-column; else give --response-unit."
        )
        return False
    starts_far_off = shape.start < _LOWEST_START or shape.start > _HIGHEST_START
    if starts_far_off and not has_controls_at_one:
        table.warnings.append(
            f"Viability starts at {shape.start:.2f}, where untreated cells would have 1. {_IF_RAW}"
        )
        return False
    return True


def check_each_drug(
    table: Table, drugs: pd.Series, viability: FloatArray, points: CurvePoints
) -> None:
    """Warn of drugs whose own curves run like inhibition, in a screen whose others do not."""
    starts, ends = (
        pd.Series(viability[chosen]).groupby(drugs.array[chosen], observed=True).median()
        for chosen in (points.starts, points.ends)
    )
    rises = (starts < _LOWEST_START) & (ends.reindex(starts.index) - starts > _CLEAR_RISE)
    if rises.any():
        table.warnings.append(
            f"The viability of {some_of(starts.index[rises], 5)} rises from near 0 with the dose. "
            "If those rows hold inhibition, or their doses run backwards, mend them. "
            "--response-unit fraction or percent keeps them as they are."
        )


def check_is_normalised(
    table: Table, measured: Measurements, viability: FloatArray, points: CurvePoints
) -> None:
    """For responses without controls: warn unless their header or their starts vouch for them."""
    header = measured.response_header
    quantity = proposed_quantity(header or table.title)
    if quantity not in (None, Quantity.RAW):
        return
    if quantity is Quantity.RAW and header:
        table.warnings.append(f"{header!r} is not divided by any control. {_IF_RAW}")
    elif not len(points.starts):
        table.warnings.append(
            "The responses are taken as viability, but neither their header nor a single dose "
            "shows which way they run. --response-unit settles it."
        )
    else:
        samples = codes_of(measured.rows["sample"])[points.starts]
        starts = pd.Series(viability[points.starts]).groupby(samples).median()
        if not are_near_one(np.asarray(starts, dtype=np.float64)):
            table.warnings.append(f"The samples do not all start near a viability of 1. {_IF_RAW}")


def are_near_one(viability: FloatArray) -> bool:
    """Whether there are any, and most lie near 1."""
    is_near_one = np.abs(viability - 1) < _NEAR_ONE
    return len(viability) > 0 and bool(is_near_one.mean() >= _SHARE_NEAR_ONE)
