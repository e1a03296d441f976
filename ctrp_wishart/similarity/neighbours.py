"""Each drug's nearest drugs."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.blocks import row_blocks
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.similarity.views import Similarity

_LISTED_VIEWS = ("dose_shape", "selectivity", "structure")
# Below every known score, yet above the drug itself, which is put at minus infinity.
_UNKNOWN_SCORE = -1e300


def highest_first(scores: FloatArray, n: int) -> IntArray:
    """The columns of each row's ``n`` highest scores, without sorting the rest.

    Of equal scores the earlier column comes first. There are fewer if the rows are shorter.
    """
    n_rows, n_columns = scores.shape
    if n >= n_columns or n == 0:
        return np.argsort(-scores, axis=1, kind="stable")[:, :n]
    lowest_kept = np.partition(scores, -n, axis=1)[:, [-n]]
    rows, columns = np.nonzero(scores >= lowest_kept)
    order = np.lexsort((-scores[rows, columns], rows))
    # Ties at the last place leave a row with more than n columns.
    row_starts = np.searchsorted(rows, np.arange(n_rows))
    highest: IntArray = columns[order][row_starts[:, np.newaxis] + np.arange(n)]
    return highest


def scores_of_others(scores: FloatArray, drugs: IntArray) -> FloatArray:
    """The rows of these drugs, ready to rank: unknown scores come last but for the drug's own."""
    rows = scores[drugs]
    rows[np.isnan(rows)] = _UNKNOWN_SCORE
    rows[np.arange(len(drugs)), drugs] = -np.inf
    return rows


def neighbour_table(similarity: Similarity, drugs: pd.DataFrame, n: int) -> pd.DataFrame:
    """One row for each of every drug's ``n`` nearest, by the combined score.

    The columns are drug_id, neighbour_id, rank, score, dose_shape, selectivity, structure and
    shared_samples. What the data do not allow is NaN.
    """
    combined = similarity.views["combined"]
    everyone = np.arange(len(drugs))
    n_kept = min(n, max(len(drugs) - 1, 0))
    drug = np.repeat(everyone, n_kept)
    nearest = np.empty((len(drugs), n_kept), dtype=int)
    for rows in row_blocks(len(drugs)):
        nearest[rows] = highest_first(scores_of_others(combined, everyone[rows]), n_kept)
    neighbour = nearest.ravel()
    table = pd.DataFrame(
        {
            "drug_id": drugs.index[drug],
            "neighbour_id": drugs.index[neighbour],
            "rank": np.tile(np.arange(1, n_kept + 1), len(drugs)),
            "score": combined[drug, neighbour],
        }
    )
    for name in _LISTED_VIEWS:
        view = similarity.views.get(name)
        table[name] = np.nan if view is None else view[drug, neighbour]
    shared = similarity.shared_samples
    table["shared_samples"] = np.nan if shared is None else shared[drug, neighbour].astype(int)
    return table
