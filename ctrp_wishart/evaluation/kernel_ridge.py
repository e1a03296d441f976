"""Kernel ridge regression in which no drug's scores depend on its own labels.

    A = (K + ridge · I)⁻¹            weights = A Y            scores = k · weights

K is the kernel among the annotated drugs, Y holds a 1 at each of their labels, and k is a drug's
similarity to them. Leaving drug i out needs no refit: its scores are Y_i − weights_i / A_ii
(Rifkin and Lippert 2007, "Notes on regularized least squares"). Nor does leaving out a whole fold
F first: among the rest R, A becomes A_RR − A_RF A_FF⁻¹ A_FR. So one inverse serves everything.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.similarity.kernels import shifted_inverse

N_FOLDS = 10

_RIDGE = 0.5
# The updates' rounding errors depend on the labels left out, and must not decide a tie.
_DECIMALS = 7


class Fold(NamedTuple):
    """Some drugs' scores, and examples to calibrate them on that owe nothing to their labels.

    Scores are drugs × labels. A label that no other drug has is no candidate, and scores −∞.
    """

    drugs: IntArray
    scores: FloatArray
    """Each row is from all annotated drugs but the one itself."""
    example_scores: FloatArray
    """The same for the annotated drugs outside the fold, had those inside it no labels."""
    example_labels: FloatArray


def scored_folds(kernel: FloatArray, labels: FloatArray) -> Iterator[Fold]:
    """Every drug's scores, a fold at a time. ``labels`` is drugs × labels, with at least one 1."""
    ridge = _Ridge(kernel, labels)
    scores = ridge.scores()
    fold_of_drug = _deal_folds(kernel)
    for fold in np.unique(fold_of_drug):
        is_inside = fold_of_drug == fold
        yield Fold(np.flatnonzero(is_inside), scores[is_inside], *ridge.without(is_inside))


def _deal_folds(kernel: FloatArray) -> IntArray:
    """Deal all drugs in the order of their total similarity, which no label or name can change."""
    order = np.argsort(kernel.sum(axis=1).round(_DECIMALS), kind="stable")
    return np.argsort(order) % N_FOLDS


class _Ridge:
    """One fit to all drugs that have a label."""

    def __init__(self, kernel: FloatArray, labels: FloatArray) -> None:
        self._labels = labels
        self._is_known = labels.any(axis=1)
        self._known_labels = labels[self._is_known]
        known = np.flatnonzero(self._is_known)
        self._inverse = shifted_inverse(kernel[np.ix_(known, known)], _RIDGE)
        # A drug has few of what may be thousands of labels.
        by_label = sparse.csr_array(self._known_labels.T) @ self._inverse
        self._weights = np.ascontiguousarray(by_label.T)
        self._unknown_scores = kernel[np.ix_(~self._is_known, known)] @ self._weights

    def scores(self) -> FloatArray:
        scores = np.empty(self._labels.shape)
        scores[~self._is_known] = self._unknown_scores
        diagonal = np.diag(self._inverse)[:, np.newaxis]
        scores[self._is_known] = self._known_labels - self._weights / diagonal
        return _candidates_only(scores, self._labels)

    def without(self, is_hidden: BoolArray) -> tuple[FloatArray, FloatArray]:
        """The scores and labels of the other annotated drugs, had the hidden ones no labels."""
        hidden = np.flatnonzero(is_hidden[self._is_known])
        rest = np.flatnonzero(~is_hidden[self._is_known])
        across = self._inverse[np.ix_(rest, hidden)]
        update = across @ np.linalg.inv(self._inverse[np.ix_(hidden, hidden)])
        weights = self._weights[rest]
        weights -= update @ self._weights[hidden]
        diagonal = np.diag(self._inverse)[rest] - (update * across).sum(axis=1)
        labels = self._known_labels[rest]
        weights /= diagonal[:, np.newaxis]
        scores = np.subtract(labels, weights, out=weights)
        return _candidates_only(scores, labels), labels


def _candidates_only(scores: FloatArray, labels: FloatArray) -> FloatArray:
    """Changes the scores in place."""
    scores.round(_DECIMALS, out=scores)
    no_other_has_it = labels.sum(axis=0) <= labels
    np.putmask(scores, no_other_has_it, -np.inf)
    return scores
