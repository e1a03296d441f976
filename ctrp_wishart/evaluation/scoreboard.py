"""How well each view of similarity recovers known targets and mechanisms."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import binomtest

from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.data.annotations import class_members, target_members
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.kernel_ridge import out_of_fold
from ctrp_wishart.evaluation.mechanisms import class_codes
from ctrp_wishart.similarity.kernels import as_kernel
from ctrp_wishart.similarity.neighbours import ranking
from ctrp_wishart.similarity.views import Similarity

_N_REPEATS = 5  # Of the cross-validation, each with other folds.
_Z_95 = 1.96


class Score(NamedTuple):
    """A mean over n drugs, its 95% interval, and what guessing would reach."""

    metric: str
    n: int
    value: float
    low: float
    high: float
    chance: float


@one_blas_thread()
def scoreboard(similarity: Similarity, drugs: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The table ``Results.scoreboard``: each view's ``Score`` rows. ``seed`` fixes the folds."""
    related = {
        "target": _share_a_term(target_members(drugs)),
        "class": _share_a_term(class_members(drugs)),
    }
    try:
        codes, _ = class_codes(drugs)
    except InputError:  # Too few classes. The prediction of mechanisms reports that.
        codes = None

    rows = []
    for view, scores in similarity.views.items():
        view_scores = []
        for kind, is_related in related.items():
            view_scores += _retrieval(scores, is_related, kind)
        if codes is not None:
            view_scores += _classification(scores, codes, seed)
        rows += [(view, *score) for score in view_scores]
    if not rows:
        raise InputError("No two drugs share a known target or mechanism. Give them with --drugs.")
    return pd.DataFrame(rows, columns=["view", *Score._fields])


def _share_a_term(members: pd.DataFrame) -> BoolArray:
    """(n, n), from a table of drugs × terms with 1 where the drug has the term."""
    has_term = members.to_numpy()
    is_related: BoolArray = has_term @ has_term.T > 0
    return is_related


def _retrieval(scores: FloatArray, is_related: BoolArray, kind: str) -> list[Score]:
    """Do related drugs come first? Only drugs that have a relative are asked."""
    # hits[drug, r] tells whether the drug's neighbour at rank r + 1 is related to it.
    hits = np.take_along_axis(is_related, ranking(scores), axis=1)
    hits = hits[hits.any(axis=1)]
    n_drugs, n_others = hits.shape
    if n_drugs < 2:
        return []
    nearest = _share(
        f"nearest_{kind}",
        value=hits[:, 0].mean(),
        n=n_drugs,
        chance=hits.sum(axis=1).mean() / n_others,
    )
    return [nearest, _mean_average_precision(f"map_{kind}", hits)]


def _mean_average_precision(metric: str, hits: BoolArray) -> Score:
    """A drug's average precision is the mean, over its hits, of the share of hits up to there."""
    n_drugs, n_others = hits.shape
    ranks = np.arange(1, n_others + 1)
    n_hits = hits.sum(axis=1)
    precision_at_rank = hits.cumsum(axis=1) / ranks
    average_precisions = (precision_at_rank * hits).sum(axis=1) / n_hits
    mean = average_precisions.mean()
    margin = _Z_95 * average_precisions.std(ddof=1) / np.sqrt(n_drugs)

    # In a random order, a hit at rank r has 1 + (r − 1) · density hits up to there. Dividing by r
    # and averaging over the ranks gives this.
    density = (n_hits - 1) / (n_others - 1)
    harmonic = (1 / ranks).sum()
    by_chance = (harmonic + density * (n_others - harmonic)) / n_others
    return Score(
        metric=metric,
        n=n_drugs,
        value=mean,
        low=max(mean - margin, 0),
        high=min(mean + margin, 1),
        chance=by_chance.mean(),
    )


def _classification(scores: FloatArray, codes: IntArray, seed: int) -> list[Score]:
    """How often the predicted class is right: for all annotated drugs, and for confident calls."""
    kernel = as_kernel(scores)
    rng = np.random.default_rng(seed)
    is_known = codes >= 0
    truth = codes[is_known]
    # (repeats, annotated drugs, classes)
    probabilities = np.array([out_of_fold(kernel, codes, rng)[is_known] for _ in range(_N_REPEATS)])
    is_right = probabilities.argmax(axis=2) == truth
    is_confident = probabilities.max(axis=2) >= CONFIDENT
    # The best guess without data is always the largest class.
    chance = np.bincount(truth).max() / len(truth)

    accuracies = [_share("class_accuracy", is_right.mean(), len(truth), chance)]
    n_confident = round(is_confident.sum() / _N_REPEATS)
    if n_confident > 0:
        accuracy = is_right[is_confident].mean()
        accuracies.append(_share("confident_accuracy", accuracy, n_confident, chance))
    return accuracies


def _share(metric: str, value: float, n: int, chance: float) -> Score:
    """A share of n drugs, with Wilson's interval."""
    interval = binomtest(round(value * n), n).proportion_ci(method="wilson")
    return Score(metric, n, value, interval.low, interval.high, chance)
