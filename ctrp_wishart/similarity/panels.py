"""Which samples tell most about a compound, judged from a reference alone.

The reference's drugs stand for the compounds to come. Each step takes the sample whose response is
least foretold by those already taken, which is a greedy D-optimal design.
"""

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.similarity.comparison.library import build_library
from ctrp_wishart.similarity.comparison.profiles import TINY, unit_columns

# The variance of one measurement's noise, where an average sample's variance is 1.
_NOISE = 0.5


def choose_samples(reference: Profiles, n: int, candidates: pd.Index) -> list[str]:
    """The ``n`` most telling of ``candidates``, best first, or all of them if they are fewer.

    The candidates are spelt as in the reference. A smaller panel is the start of a larger one.
    """
    library = build_library(reference.values)
    # A drug without a relative is mostly noise. Gaps are zero, so a sample that was measured with
    # few drugs has little variance and comes late.
    profiles = unit_columns(library.selectivity) * (library.kinship + TINY)
    profiles /= np.sqrt(np.sum(profiles**2) / len(profiles)) or 1

    is_candidate = library.samples.isin(candidates)
    samples = library.samples[is_candidate]
    remaining = profiles[is_candidate] @ profiles[is_candidate].T
    chosen: list[int] = []
    for _ in range(min(n, len(samples))):
        gains = np.diag(remaining).copy()
        gains[chosen] = -np.inf
        best = int(gains.argmax())
        chosen.append(best)
        remaining -= np.outer(remaining[best], remaining[best]) / (remaining[best, best] + _NOISE)
    return list(samples[chosen])
