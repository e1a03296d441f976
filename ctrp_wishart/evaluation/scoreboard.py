"""How well each view of similarity recovers known targets and mechanisms."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import binomtest

from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.data.annotations import class_members, target_members
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.mechanisms import class_codes, class_probabilities
from ctrp_wishart.similarity.kernels import as_kernel
from ctrp_wishart.similarity.neighbours import scores_of_others
from ctrp_wishart.similarity.views import Similarity

_DRUGS_PER_BLOCK = 256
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
def scoreboard(similarity: Similarity, drugs: pd.DataFrame) -> pd.DataFrame:
    """The table ``Results.scoreboard``: each view's ``Score`` rows."""
    related = {
        "target": _share_a_term(target_members(drugs)),
        "class": _share_a_term(class_members(drugs)),
    }
    try:
        codes, _ = class_codes(drugs)
    except InputError:  # Too few classes. The prediction of mechanisms reports that.
        codes = None

    by_view: dict[str, list[Score]] = {}
    for view, scores in similarity.views.items():
        if view == "without_structure":  # Selectivity is all that is left to combine.
            by_view[view] = by_view["selectivity"]
            continue
        by_view[view] = []
        for kind, is_related in related.items():
            by_view[view] += _retrieval(scores, is_related, kind)
        if codes is not None:
            by_view[view] += _classification(scores, codes)
    rows = [(view, *score) for view, view_scores in by_view.items() for score in view_scores]
    if not rows:
        raise InputError("No two drugs share a known target or mechanism. Give them with --drugs.")
    return pd.DataFrame(rows, columns=["view", *Score._fields])


def _share_a_term(members: pd.DataFrame) -> BoolArray:
    """(n, n): whether two different drugs have a term in common. ``members`` is drugs × terms."""
    has_term = sparse.csr_array(members.to_numpy(float))
    is_related: BoolArray = (has_term @ has_term.T).astype(bool).toarray()
    np.fill_diagonal(is_related, False)
    return is_related


def _retrieval(scores: FloatArray, is_related: BoolArray, kind: str) -> list[Score]:
    """Do related drugs come first? Only drugs that have a relative are asked."""
    asked = np.flatnonzero(is_related.any(axis=1))
    if len(asked) == 0:
        return []
    ranks: list[IntArray] = []
    for start in range(0, len(asked), _DRUGS_PER_BLOCK):
        block = asked[start : start + _DRUGS_PER_BLOCK]
        ranks += map(_ranks_of_relatives, scores_of_others(scores, block), is_related[block])

    n_others = len(scores) - 1
    n_relatives = is_related[asked].sum(axis=1)
    nearest = _share(
        f"nearest_{kind}",
        value=float(np.mean([own[0] == 1 for own in ranks])),
        n=len(asked),
        chance=n_relatives.mean() / n_others,
    )
    chance = _precision_by_chance(n_relatives, n_others)
    return [nearest, _mean_average_precision(f"map_{kind}", ranks, chance)]


def _ranks_of_relatives(scores: FloatArray, is_relative: BoolArray) -> IntArray:
    """Where one drug's relatives stand in its ranking, from 1. A tie counts against a relative."""
    relatives = np.sort(-scores[is_relative])
    strangers = np.sort(-scores[~is_relative])
    strangers_ahead = np.searchsorted(strangers, relatives, side="right")
    return strangers_ahead + np.arange(1, len(relatives) + 1)


def _mean_average_precision(metric: str, ranks: list[IntArray], chance: float) -> Score:
    """A drug's average precision is the mean, over its relatives, of their share up to there."""
    precisions = np.array([np.mean(np.arange(1, len(own) + 1) / own) for own in ranks])
    mean = precisions.mean()
    margin = _Z_95 * precisions.std(ddof=1) / np.sqrt(len(ranks))
    return Score(metric, len(ranks), mean, max(mean - margin, 0), min(mean + margin, 1), chance)


def _precision_by_chance(n_relatives: IntArray, n_others: int) -> float:
    # In a random order, a relative at rank r has 1 + (r − 1) · density relatives up to there.
    # Dividing by r and averaging over the ranks gives this.
    density = (n_relatives - 1) / max(n_others - 1, 1)
    harmonic = (1 / np.arange(1, n_others + 1)).sum()
    return float(np.mean((harmonic + density * (n_others - harmonic)) / n_others))


def _classification(scores: FloatArray, codes: IntArray) -> list[Score]:
    """How often the predicted class is right: for all annotated drugs, and for confident calls."""
    is_known = codes >= 0
    truth = codes[is_known]
    probabilities = class_probabilities(as_kernel(scores[np.ix_(is_known, is_known)]), truth)
    is_right = probabilities.argmax(axis=1) == truth
    is_confident = probabilities.max(axis=1) >= CONFIDENT
    # The best guess without data is always the largest class.
    chance = np.bincount(truth).max() / len(truth)

    accuracies = [_share("class_accuracy", is_right.mean(), len(truth), chance)]
    if is_confident.any():
        accuracy = is_right[is_confident].mean()
        accuracies.append(_share("confident_accuracy", accuracy, int(is_confident.sum()), chance))
    return accuracies


def _share(metric: str, value: float, n: int, chance: float) -> Score:
    """A share of n drugs, with Wilson's interval."""
    interval = binomtest(round(value * n), n).proportion_ci(method="wilson")
    return Score(metric, n, value, interval.low, interval.high, chance)
