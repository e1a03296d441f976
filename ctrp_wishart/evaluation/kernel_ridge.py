"""Class probabilities from a kernel, by ridge regression and a softmax.

    weights = (K + ridge · I)⁻¹ Y            probabilities = softmax(sharpness · k · weights)

K is the kernel among the training drugs, Y holds a 1 at each one's class, and k is a new drug's
similarity to them. The ridge and the sharpness are those with the least leave-one-out log loss.
Leaving drug i out needs no refit: its scores are Y_i − weights_i / [(K + ridge · I)⁻¹]_ii
(Rifkin and Lippert 2007, "Notes on regularized least squares").
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import softmax

from ctrp_wishart.common.types import FloatArray, IntArray

N_FOLDS = 10

_RIDGES = (0.03, 0.1, 0.3, 1.0, 3.0)
_SHARPNESS_BOUNDS = (0, 100)
_SHARPNESS_TOLERANCE = 0.02


class _Candidate(NamedTuple):
    loss: float
    weights: FloatArray


def out_of_fold(kernel: FloatArray, codes: IntArray, rng: np.random.Generator) -> FloatArray:
    """(n, classes) probabilities, each from a fit that never saw that drug's class.

    ``codes`` numbers each drug's class from 0. Drugs with −1 have none, and are predicted from all
    that have one. ``rng`` deals the others into folds.
    """
    known = np.flatnonzero(codes >= 0)
    unknown = np.flatnonzero(codes < 0)
    folds = np.array_split(rng.permutation(known), N_FOLDS)
    n_classes = codes.max() + 1
    probabilities = np.empty((len(codes), n_classes))
    for test in [*folds, unknown]:
        train = np.setdiff1d(known, test)
        truth = np.eye(n_classes)[codes[train]]
        weights = _calibrated_weights(kernel[np.ix_(train, train)], truth)
        probabilities[test] = softmax(kernel[np.ix_(test, train)] @ weights, axis=1)
    return probabilities


def _calibrated_weights(kernel: FloatArray, truth: FloatArray) -> FloatArray:
    """The weights at the best ridge, already multiplied by the best sharpness."""
    n_drugs, n_classes = truth.shape
    # A little doubt about every label keeps a small, clean training set from giving certainty.
    softened = (truth * n_drugs + 1 / n_classes) / (n_drugs + 1)
    # One decomposition serves every ridge.
    eigenvalues, eigenvectors = np.linalg.eigh(kernel)
    candidates = []
    for ridge in _RIDGES:
        weights = eigenvectors / (eigenvalues + ridge) @ (eigenvectors.T @ truth)
        inverse_diagonal = eigenvectors**2 @ (1 / (eigenvalues + ridge))
        left_out_scores = truth - weights / inverse_diagonal[:, np.newaxis]
        sharpness = minimize_scalar(
            _log_loss,
            bounds=_SHARPNESS_BOUNDS,
            args=(left_out_scores, softened),
            options={"xatol": _SHARPNESS_TOLERANCE},
        )
        candidates.append(_Candidate(loss=sharpness.fun, weights=sharpness.x * weights))
    return min(candidates, key=lambda candidate: candidate.loss).weights


def _log_loss(sharpness: float, scores: FloatArray, truth: FloatArray) -> float:
    # Each row's largest score is taken off, so that exp cannot overflow.
    logits = sharpness * (scores - scores.max(axis=1, keepdims=True))
    log_normalisers = np.log(np.exp(logits).sum(axis=1))
    return float(log_normalisers.sum() - np.vdot(truth, logits))
