"""Kernel ridge regression in which no drug's prediction sees its own labels.

    A = (K + ridge · I)⁻¹            weights = A Y            scores = k · weights

K is the kernel among the annotated drugs, Y holds a 1 at each of their labels, and k is a drug's
similarity to them. Leaving drug i out needs no refit: its scores are Y_i − weights_i / A_ii
(Rifkin and Lippert 2007, "Notes on regularized least squares"). Nor does leaving out a whole fold
F first: among the rest R, A becomes A_RR − A_RF A_FF⁻¹ A_FR.
"""

import numpy as np

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.similarity.kernels import shifted_inverse

N_FOLDS = 10

# Rounding errors of the updates depend on the labels left out, and must not decide a tie.
_DECIMALS = 8


def deal_folds(kernel: FloatArray) -> IntArray:
    """Each drug's fold, dealt in the order of its total similarity to all drugs.

    So the folds depend neither on annotations, nor on the names or the order of the drugs.
    """
    order = np.argsort(kernel.sum(axis=1).round(_DECIMALS), kind="stable")
    return np.argsort(order) % N_FOLDS


class LeftOutRidge:
    """One fit to the drugs that have a label. ``labels`` is drugs × labels, of 0 and 1."""

    def __init__(self, kernel: FloatArray, labels: FloatArray, ridge: float) -> None:
        self._kernel = kernel
        self._known = np.flatnonzero(labels.any(axis=1))
        self._labels = labels[self._known]
        self._inverse = shifted_inverse(kernel[np.ix_(self._known, self._known)], ridge)
        self._weights = self._inverse @ self._labels

    def scores(self) -> FloatArray:
        """Drugs × labels, each row from all annotated drugs but itself."""
        scores = np.empty((len(self._kernel), self._labels.shape[1]))
        unknown = np.setdiff1d(np.arange(len(scores)), self._known)
        scores[unknown] = self._kernel[np.ix_(unknown, self._known)] @ self._weights
        scores[self._known] = self._labels - self._weights / np.diag(self._inverse)[:, np.newaxis]
        return scores.round(_DECIMALS)

    def scores_without(self, is_hidden: BoolArray) -> tuple[IntArray, FloatArray]:
        """The annotated drugs that are not hidden, and their scores had the hidden no labels."""
        hidden = np.flatnonzero(is_hidden[self._known])
        rest = np.flatnonzero(~is_hidden[self._known])
        across = self._inverse[np.ix_(rest, hidden)]
        update = across @ np.linalg.inv(self._inverse[np.ix_(hidden, hidden)])
        weights = self._weights[rest] - update @ self._weights[hidden]
        diagonal = np.diag(self._inverse)[rest] - (update * across).sum(axis=1)
        scores = self._labels[rest] - weights / diagonal[:, np.newaxis]
        return self._known[rest], scores.round(_DECIMALS)
