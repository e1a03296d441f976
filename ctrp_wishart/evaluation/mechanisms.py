"""A drug's likely mechanism class, from its similarity to annotated drugs."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.annotations import named_classes
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.kernel_ridge import N_FOLDS, out_of_fold
from ctrp_wishart.similarity.kernels import as_kernel

_ABSTAIN_BELOW = 0.5


def predict_mechanisms(scores: FloatArray, drugs: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The table ``Results.mechanisms``, from (n, n) similarity scores. ``seed`` fixes the folds.

    No drug's own annotation takes part in its prediction or in the calibration of it.
    """
    codes, classes = class_codes(drugs)
    probabilities = out_of_fold(as_kernel(scores), codes, np.random.default_rng(seed))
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
