"""A drug's likely mechanism, by kernel ridge on similarity, with calibrated probabilities."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import softmax

from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.data.annotations import named_classes
from ctrp_wishart.errors import InputError

_ABSTAIN_BELOW = 0.5
_RIDGES = (0.03, 0.1, 0.3, 1.0, 3.0)
_FOLDS = 10


def predict_mechanisms(scores: np.ndarray, drugs: pd.DataFrame, seed: int) -> pd.DataFrame:
    """No drug's own annotation takes part in its prediction or in the calibration of it."""
    annotated = named_classes(drugs)
    codes, classes = class_codes(drugs)
    probabilities = out_of_fold(as_kernel(scores), codes, np.random.default_rng(seed))
    predicted, probability = classes[probabilities.argmax(axis=1)], probabilities.max(axis=1)
    confident = probability >= CONFIDENT
    contradicts = confident & (codes >= 0) & (probabilities.argmax(axis=1) != codes)
    table = {
        "name": drugs["name"],
        "annotated": annotated,
        "predicted": predicted,
        "probability": probability,
        "abstained": probability < _ABSTAIN_BELOW,
        "hypothesis": np.select([confident & (codes < 0), contradicts], ["new", "contradicts"], ""),
    }
    return pd.DataFrame(table, drugs.index).reset_index(names="drug_id")


def class_codes(drugs: pd.DataFrame) -> tuple[np.ndarray, pd.Index]:
    codes, classes = pd.factorize(named_classes(drugs), sort=True)
    if np.count_nonzero(np.bincount(codes[codes >= 0]) > 1) < 2 or (codes >= 0).sum() < _FOLDS:
        raise InputError(
            "Predicting mechanisms needs ten annotated drugs and two classes of several drugs. "
            "Give mechanisms with --drugs."
        )
    return codes, classes


def as_kernel(scores: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(np.nan_to_num(scores, nan=np.nanmedian(scores)))
    return vectors * np.maximum(values, 0) @ vectors.T


def out_of_fold(kernel: np.ndarray, codes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(n, classes) probabilities; drugs with code -1 are predicted from all the others."""
    known = np.flatnonzero(codes >= 0)
    probabilities = np.empty((len(codes), codes.max() + 1))
    for test in [*np.array_split(rng.permutation(known), _FOLDS), np.flatnonzero(codes < 0)]:
        probabilities[test] = _predict(kernel, codes, np.setdiff1d(known, test), test)
    return probabilities


def _predict(
    kernel: np.ndarray, codes: np.ndarray, train: np.ndarray, test: np.ndarray
) -> np.ndarray:
    """The ridge and the softmax's sharpness come from leave-one-out within the training drugs."""
    truth = np.eye(codes.max() + 1)[codes[train]]
    values, vectors = np.linalg.eigh(kernel[np.ix_(train, train)])
    # A little doubt about every label keeps a small, clean training set from giving certainty.
    softened = (truth * len(train) + 1 / truth.shape[1]) / (len(train) + 1)
    fits = []
    for ridge in _RIDGES:
        weights = vectors / (values + ridge) @ (vectors.T @ truth)
        left_out = truth - weights / (vectors**2 @ (1 / (values + ridge)))[:, None]
        best = minimize_scalar(
            _log_loss, bounds=(0, 100), args=(left_out, softened), options={"xatol": 0.02}
        )
        fits.append((best.fun, best.x * weights))
    return softmax(kernel[np.ix_(test, train)] @ min(fits, key=lambda fit: fit[0])[1], axis=1)


def _log_loss(sharpness: float, scores: np.ndarray, truth: np.ndarray) -> float:
    logits = sharpness * (scores - scores.max(axis=1, keepdims=True))
    return np.log(np.exp(logits).sum(axis=1)).sum() - np.vdot(truth, logits)
