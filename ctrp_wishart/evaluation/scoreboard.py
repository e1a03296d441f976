"""How well each view of similarity recovers known targets and mechanisms."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import binomtest

from ctrp_wishart.common.blocks import row_blocks
from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.data.annotations import class_members, target_members
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.mechanisms import class_codes, class_probabilities
from ctrp_wishart.similarity.kernels import as_kernel
from ctrp_wishart.similarity.neighbours import scores_of_others
from ctrp_wishart.similarity.views import Similarity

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
        ranks = _ranks_of_relatives(scores, related)
        by_view[view] = []
        for kind in related:
            by_view[view] += _retrieval(ranks[kind], len(scores) - 1, kind)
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


def _ranks_of_relatives(
    scores: FloatArray, related: dict[str, BoolArray]
) -> dict[str, list[IntArray]]:
    """By kind of relation, for each drug that has relatives: their places in its ranking."""
    asked = np.flatnonzero(np.any([pairs.any(axis=1) for pairs in related.values()], axis=0))
    ranks: dict[str, list[IntArray]] = {kind: [] for kind in related}
    for block in row_blocks(len(asked)):
        distances = -scores_of_others(scores, asked[block])
        rankings = np.sort(distances, axis=1)
        for drug, to_others, ranking in zip(asked[block], distances, rankings, strict=True):
            for kind, is_related in related.items():
                to_relatives = to_others[is_related[drug]]
                if len(to_relatives):
                    ranks[kind].append(_places(np.sort(to_relatives), ranking))
    return ranks


def _places(relatives: FloatArray, everyone: FloatArray) -> IntArray:
    """From 1, given sorted distances. A tie with a stranger counts against a relative."""
    n_as_near = everyone.searchsorted(relatives, side="right")
    n_relatives_as_near = relatives.searchsorted(relatives, side="right")
    places: IntArray = n_as_near - n_relatives_as_near + np.arange(1, len(relatives) + 1)
    return places


def _retrieval(ranks: list[IntArray], n_others: int, kind: str) -> list[Score]:
    """Do related drugs come first? Only drugs that have a relative are asked."""
    if not ranks:
        return []
    n_relatives = np.array([len(own) for own in ranks])
    nearest = _share(
        f"nearest_{kind}",
        value=float(np.mean([own[0] == 1 for own in ranks])),
        n=len(ranks),
        chance=n_relatives.mean() / n_others,
    )
    chance = _precision_by_chance(n_relatives, n_others)
    return [nearest, _mean_average_precision(f"map_{kind}", ranks, chance)]


def _mean_average_precision(metric: str, ranks: list[IntArray], chance: float) -> Score:
    """A drug's average precision is the mean, over its relatives, of their share up to there."""
    precisions = np.array([(np.arange(1, len(own) + 1) / own).sum() / len(own) for own in ranks])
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
