"""A flat map of the drugs, on which those that act alike lie together."""

import numpy as np
import pandas as pd
from sklearn.manifold import TSNE
from threadpoolctl import threadpool_limits

from ctrp_wishart.common.types import FloatArray

# About how many neighbours each drug holds on to. Families are small, so this is too.
_PERPLEXITY = 12
_N_ITERATIONS = 500
# The usual 12 is meant for thousands of points, and flings a few dozen apart.
_EARLY_EXAGGERATION = 4
_LEAST_LEARNING_RATE = 5
_DECIMALS = 4
# Barnes and Hut's angle, below which far points push as one. The wider one halves the time.
_USUAL_ANGLE = 0.5
_WIDE_ANGLE = 0.9
_MOST_DRUGS_AT_USUAL_ANGLE = 1000


def drug_map(neighbours: pd.DataFrame, drug_ids: pd.Index, seed: int) -> pd.DataFrame:
    """The table ``Results.drug_map``, by t-SNE. ``neighbours`` is laid out as ``nearest``."""
    n_drugs = len(drug_ids)
    layout = TSNE(
        perplexity=float(np.clip((n_drugs - 1) / 3, 1, _PERPLEXITY)),
        early_exaggeration=_EARLY_EXAGGERATION,
        learning_rate=max(n_drugs / _EARLY_EXAGGERATION / 4, _LEAST_LEARNING_RATE),
        max_iter=_N_ITERATIONS,
        angle=_USUAL_ANGLE if n_drugs <= _MOST_DRUGS_AT_USUAL_ANGLE else _WIDE_ANGLE,
        metric="precomputed",
        init="random",
        random_state=np.random.RandomState(np.random.MT19937(seed)),
    )
    # Threads wait for each other at every step, which takes ten times as long on a busy machine.
    with threadpool_limits(limits=1, user_api="openmp"):
        points = layout.fit_transform(_distances(neighbours, drug_ids)).astype(float)
    x, y = _into_unit_square(points).round(_DECIMALS).T
    return pd.DataFrame({"drug_id": drug_ids, "x": x, "y": y})


def _distances(neighbours: pd.DataFrame, drug_ids: pd.Index) -> FloatArray:
    """Between 0 and 1 for a pair that is listed, and 2 for any other."""
    scored = neighbours.dropna(subset="score")
    rows = drug_ids.get_indexer(pd.Index(scored["drug_id"]))
    columns = drug_ids.get_indexer(pd.Index(scored["neighbour_id"]))
    shortfall = scored["score"].max() - scored["score"]
    distances = np.full((len(drug_ids), len(drug_ids)), 2.0)
    # t-SNE squares the distances.
    distances[rows, columns] = np.sqrt(shortfall / (shortfall.max() or 1))
    np.fill_diagonal(distances, 0)
    symmetric: FloatArray = np.minimum(distances, distances.T)
    return symmetric


def _into_unit_square(points: FloatArray) -> FloatArray:
    """Centred, with one scale for both axes."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    width = np.ptp(points, axis=0).max() or 1
    scaled: FloatArray = (points - middle) / width + 0.5
    return scaled.clip(0, 1)
