"""How well each view of similarity recovers known targets and mechanisms."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.data.annotations import class_members, target_members
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.mechanisms import as_kernel, class_codes, out_of_fold
from ctrp_wishart.similarity.neighbours import ranking
from ctrp_wishart.similarity.views import Similarity

_REPEATS = 5
Score = tuple[str, int, float, float, float, float]


@one_blas_thread()
def scoreboard(similarity: Similarity, drugs: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Means over drugs, with 95% intervals and chance levels."""
    rows = []
    annotations = {"target": target_members(drugs), "class": class_members(drugs)}
    for view, scores in similarity.views.items():
        for kind, members in annotations.items():
            rows += [(view, *row) for row in _retrieval(scores, members.to_numpy(), kind)]
        with suppress(InputError):  # Too few classes; the mechanisms' section says so.
            rows += [(view, *row) for row in _classification(scores, class_codes(drugs)[0], seed)]
    if not rows:
        raise InputError("No two drugs share a known target or mechanism. Give them with --drugs.")
    return pd.DataFrame(rows, columns=["view", "metric", "n", "value", "low", "high", "chance"])


def _retrieval(scores: np.ndarray, members: np.ndarray, kind: str) -> Iterator[Score]:
    hits = np.take_along_axis(members @ members.T > 0, ranking(scores), axis=1)
    hits = hits[hits.any(axis=1)]
    if len(hits) < 2:
        return
    n, ranks = hits.shape[1], np.arange(1, hits.shape[1] + 1)
    matches = hits.sum(axis=1)
    precision = (hits * hits.cumsum(axis=1) / ranks).sum(axis=1) / matches
    harmonic = (1 / ranks).sum()
    by_chance = (harmonic + (matches - 1) / (n - 1) * (n - harmonic)) / n
    yield _share(f"nearest_{kind}", hits[:, 0].mean(), len(hits), matches.mean() / n)
    mean, margin = precision.mean(), 1.96 * precision.std(ddof=1) / np.sqrt(len(hits))
    yield (
        f"map_{kind}",
        len(hits),
        mean,
        max(mean - margin, 0),
        min(mean + margin, 1),
        by_chance.mean(),
    )


def _classification(scores: np.ndarray, codes: np.ndarray, seed: int) -> Iterator[Score]:
    kernel, known, rng = as_kernel(scores), codes >= 0, np.random.default_rng(seed)
    probabilities = np.array([out_of_fold(kernel, codes, rng)[known] for _ in range(_REPEATS)])
    right = probabilities.argmax(axis=2) == codes[known]
    largest_class = np.bincount(codes[known]).max() / known.sum()
    yield _share("class_accuracy", right.mean(), known.sum(), largest_class)
    confident = probabilities.max(axis=2) >= CONFIDENT
    if n_confident := round(confident.sum() / _REPEATS):
        yield _share("confident_accuracy", right[confident].mean(), n_confident, largest_class)


def _share(metric: str, value: float, n: int, chance: float) -> Score:
    low, high = binomtest(round(value * n), n).proportion_ci(method="wilson")
    return metric, n, value, low, high, chance
