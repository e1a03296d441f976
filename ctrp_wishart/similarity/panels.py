"""Which samples tell most about a compound, judged from a reference alone.

The reference's drugs stand for the compounds to come. Each step takes the sample whose response is
least foretold by those already taken, which is a greedy D-optimal design.
"""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.similarity.comparison.library import Library, build_library
from ctrp_wishart.similarity.comparison.profiles import TINY

# The variance of one measurement's noise, where an average sample's signal has variance 1.
_NOISE = 2.0
# A drug's own pattern counts a little, for references whose drugs have nothing in common.
_OWN_WEIGHT = 0.1


def choose_samples(reference: Profiles, n: int, candidates: pd.Index) -> list[str]:
    """The ``n`` most telling of ``candidates``, best first, or all of them if they are fewer.

    The candidates are spelt as in the reference. A smaller panel is the start of a larger one.
    """
    library = build_library(reference.values)
    is_candidate = library.samples.isin(candidates)
    samples = library.samples[is_candidate]
    signals = _signals(library)[is_candidate]

    # The covariance between samples that the chosen ones leave unexplained.
    remaining = signals @ signals.T
    chosen: list[int] = []
    for _ in range(min(n, len(samples))):
        variances = np.diag(remaining).copy()
        variances[chosen] = -np.inf
        best = int(variances.argmax())
        chosen.append(best)
        remaining -= np.outer(remaining[best], remaining[best]) / (variances[best] + _NOISE)
    return list(samples[chosen])


def _signals(library: Library) -> FloatArray:
    """(samples, drugs): what other drugs confirm of each response, so that noise attracts nothing.

    A sample counts for less if few drugs were measured on it, since it cannot help to find the
    others. A drug counts for less if it has no close relative.
    """
    confirmed = library.foretold + _OWN_WEIGHT * library.selectivity
    # A sample tells of the drugs to which it is sensitive. Its resistance is mostly noise.
    confirmed = np.maximum(confirmed, 0)
    confirmed -= confirmed.mean(axis=0)
    coverage = library.measured.mean(axis=1, keepdims=True)
    signals = confirmed * library.measured * coverage**2 * np.sqrt(library.kinship + TINY)
    mean_variance = np.sum(signals**2) / len(signals)
    scaled: FloatArray = signals / np.sqrt(mean_variance + TINY)
    return scaled
