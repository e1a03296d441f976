"""One score from several views.

    combined = Σ weight · view / Σ weight, over the views that the data allow

With both selectivity and structure, one step of diffusion follows. It links a drug to those that
act like its chemical relatives.
"""

from collections.abc import Mapping

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.similarity.kernels import blended_with_neighbours, damped, without_gaps

# Dose shape says little about mechanism, so it only decides between near ties.
WEIGHTS = {"dose_shape": 0.02, "selectivity": 1.0, "structure": 0.7}
"""The views that take part. Plain correlation does not: it is the baseline."""

_STRUCTURE_KNEE = 3.0


def combine_views(views: Mapping[str, FloatArray]) -> FloatArray:
    """(n, n) scores without gaps, from views by name. Views without a weight are passed over."""
    parts = {name: without_gaps(views[name]) for name in WEIGHTS if name in views}
    if "structure" in parts:
        parts["structure"] = damped(parts["structure"], _STRUCTURE_KNEE)
    weights = [WEIGHTS[name] for name in parts]
    mean: FloatArray = np.average(list(parts.values()), axis=0, weights=weights)
    if "structure" in parts and "selectivity" in parts:
        return blended_with_neighbours(mean)
    return mean
