"""Whether the chains of a Bayesian fit agree."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.mcmc.diagnostics import ess, r_hat


class Verdict(NamedTuple):
    """The worst diagnostics of a fit, and how many components were left out of them as empty."""

    max_r_hat: float
    min_ess: float
    n_empty: int


def judge_chains(posterior: Mapping[str, FloatArray], sizes: FloatArray) -> Verdict:
    """Judge the occupied components: an empty one only wanders over its prior.

    ``posterior`` is an estimator's ``posterior_``, and ``sizes`` the (draws, K) cluster sizes.
    """
    typical_sizes = np.median(sizes, axis=0)
    least_size = min(1, typical_sizes.max())  # The largest component always counts.
    occupied = np.flatnonzero(typical_sizes >= least_size)

    watched = [posterior["log_likelihood"]]
    watched += [posterior["dof"][:, :, k] for k in occupied]
    if "coef" in posterior:
        # The model's reference component may be empty, so an occupied one takes its place.
        *others, reference = occupied
        slopes = posterior["coef"]
        for k in others:
            contrasts = slopes[:, :, k] - slopes[:, :, reference]
            watched += list(np.moveaxis(contrasts, -1, 0))
    return Verdict(
        max_r_hat=float(np.nanmax([r_hat(draws) for draws in watched])),
        min_ess=float(np.nanmin([ess(draws) for draws in watched])),
        n_empty=len(typical_sizes) - len(occupied),
    )
