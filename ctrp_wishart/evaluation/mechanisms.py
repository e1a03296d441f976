"""A drug's likely mechanism class, from its similarity to annotated drugs."""

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from scipy.special import softmax

from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.annotations import named_classes
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.kernel_ridge import N_FOLDS, scored_folds
from ctrp_wishart.similarity.kernels import sharpened

_ABSTAIN_BELOW = 0.5
_SHARPNESS_BOUNDS = (0, 100)
_SHARPNESS_TOLERANCE = 0.02


def predict_mechanisms(kernel: FloatArray, drugs: pd.DataFrame) -> pd.DataFrame:
    """The table ``Results.mechanisms``, from an (n, n) kernel.

    No drug's own annotation takes part in its prediction or in the calibration of it.
    """
    codes, classes = class_codes(drugs)
    probabilities = class_probabilities(kernel, codes)
    predicted = probabilities.argmax(axis=1)
    probability = probabilities.max(axis=1)

    is_confident = probability >= CONFIDENT
    is_annotated = codes >= 0
    is_new = is_confident & ~is_annotated
    contradicts = is_confident & is_annotated & (predicted != codes)
    table = pd.DataFrame(
        {
            "name": drugs["name"],
            "annotated": named_classes(drugs),
            "predicted": classes[predicted],
            "probability": probability,
            "abstained": probability < _ABSTAIN_BELOW,
            "hypothesis": np.select([is_new, contradicts], ["new", "contradicts"], default=""),
        },
        index=drugs.index,
    )
    return table.reset_index(names="drug_id")


def class_codes(drugs: pd.DataFrame) -> tuple[IntArray, pd.Index]:
    """Each drug's class as a number (−1 for none), and the classes' names.

    Raises an ``InputError`` where too few drugs are annotated to learn from.
    """
    codes, classes = pd.factorize(named_classes(drugs), sort=True)
    class_sizes = np.bincount(codes[codes >= 0])
    n_shared_classes = np.count_nonzero(class_sizes > 1)
    if n_shared_classes < 2 or class_sizes.sum() < N_FOLDS:
        raise InputError(
            "Predicting mechanisms needs ten annotated drugs and two classes of several drugs. "
            "Give mechanisms with --drugs."
        )
    return codes, classes


def class_probabilities(kernel: FloatArray, codes: IntArray) -> FloatArray:
    """(n, classes): a softmax of the ridge scores, as sharp as suits the drugs of other folds.

    ``codes`` numbers each drug's class from 0, with −1 for none.
    """
    labels = (codes[:, np.newaxis] == np.arange(codes.max() + 1)).astype(float)
    probabilities = np.empty(labels.shape)
    for fold in scored_folds(sharpened(kernel), labels):
        sharpness = _best_sharpness(fold.example_scores, fold.example_labels)
        is_candidate = np.isfinite(fold.scores)
        logits = sharpness * np.where(is_candidate, fold.scores, 0)
        probabilities[fold.drugs] = softmax(np.where(is_candidate, logits, -np.inf), axis=1)
    return probabilities


def _best_sharpness(scores: FloatArray, labels: FloatArray) -> float:
    """The factor on the scores that gives the least log loss."""
    is_present = labels.any(axis=0)
    if not is_present.any():
        return 0.0
    # A class that only the drug itself has counts as one without evidence.
    scores = scores.compress(is_present, axis=1)
    scores[scores == -np.inf] = 0
    n_drugs, n_classes = scores.shape
    # A little doubt about every label keeps a small, clean training set from giving certainty.
    softened = (labels.compress(is_present, axis=1) * n_drugs + 1 / n_classes) / (n_drugs + 1)
    # Each row's largest score is taken off, so that exp cannot overflow.
    scores -= scores.max(axis=1, keepdims=True)
    best = minimize_scalar(
        _log_loss,
        bounds=_SHARPNESS_BOUNDS,
        args=(scores, np.vdot(softened, scores)),
        options={"xatol": _SHARPNESS_TOLERANCE},
    )
    return float(best.x)


def _log_loss(sharpness: float, scores: FloatArray, total_true_score: float) -> float:
    logits = sharpness * scores
    log_normalisers = np.log(np.exp(logits, out=logits).sum(axis=1))
    return float(log_normalisers.sum() - sharpness * total_true_score)
