"""Each drug's nearest drugs."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.similarity.combination import WEIGHTS
from ctrp_wishart.similarity.views import Similarity

# Beyond every known distance, yet before the drug itself, which is put at infinity.
_UNKNOWN_DISTANCE = 1e300


def ranking(scores: FloatArray) -> IntArray:
    """(n, n − 1) positions: for each drug the others, nearest first and unknown scores last."""
    distances = np.nan_to_num(-scores, nan=_UNKNOWN_DISTANCE)
    np.fill_diagonal(distances, np.inf)
    return np.argsort(distances, axis=1, kind="stable")[:, :-1]


def neighbour_table(similarity: Similarity, drugs: pd.DataFrame, n: int) -> pd.DataFrame:
    """One row for each of every drug's ``n`` nearest, by the combined score.

    The columns are drug_id, neighbour_id, rank, score, each view that the score combines, and
    shared_samples. What the data do not allow is NaN.
    """
    nearest = ranking(similarity.views["combined"])[:, :n]
    n_drugs, n_kept = nearest.shape
    drug = np.repeat(np.arange(n_drugs), n_kept)
    neighbour = nearest.ravel()
    table = pd.DataFrame(
        {
            "drug_id": drugs.index[drug],
            "neighbour_id": drugs.index[neighbour],
            "rank": np.tile(np.arange(1, n_kept + 1), n_drugs),
            "score": similarity.views["combined"][drug, neighbour],
        }
    )
    for name in WEIGHTS:
        view = similarity.views.get(name)
        table[name] = np.nan if view is None else view[drug, neighbour]
    shared = similarity.shared_samples
    table["shared_samples"] = np.nan if shared is None else shared[drug, neighbour]
    return table
