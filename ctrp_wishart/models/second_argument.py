"""The second argument of ``fit`` and ``score``: covariates to us, and ``y`` to scikit-learn."""

import warnings
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np
import pandas as pd

from ctrp_wishart.errors import FitWarning

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MOST_CLASSES = 20
# The model, the matrices and one more.
_WITH_SECOND_ARGUMENT = 3


def accepts_y(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let ``method(self, matrices, covariates)`` be called as scikit-learn calls it.

    A second argument given by position is a ``y``, and is ignored, if the model is a plain
    mixture or ``covariates`` comes by keyword too. A signature alone cannot tell these apart.
    """
    call: Callable[..., Result] = method
    fits = method.__name__ in ("fit", "fit_predict")

    @wraps(method)
    def without_y(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if len(args) == _WITH_SECOND_ARGUMENT:
            model, matrices, second = args
            if "covariates" in kwargs or not getattr(model, "uses_covariates", False):
                return call(model, matrices, **kwargs)
            if fits and _looks_like_labels(second):
                warnings.warn(
                    "The second argument looks like class labels, but a mixture of experts takes "
                    "it as a covariate. Leave labels out, or write covariates= if it is one.",
                    FitWarning,
                    stacklevel=2,
                )
        return method(*args, **kwargs)

    return without_y


def _looks_like_labels(values: object) -> bool:
    """Whether this is one unnamed vector of a few whole numbers that repeat."""
    if isinstance(values, pd.Series) and values.name is not None:
        return False
    try:
        vector = np.asarray(values)
    except ValueError:
        return False  # The check of covariates explains what is wrong.
    is_real = np.isdtype(vector.dtype, ("bool", "integral", "real floating"))
    if vector.ndim != 1 or not is_real:
        return False
    distinct = np.unique(vector).astype(float)
    are_whole = bool((distinct == distinct.round()).all())
    return are_whole and len(distinct) <= min(_MOST_CLASSES, len(vector) / 2)
