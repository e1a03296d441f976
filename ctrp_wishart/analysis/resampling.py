"""Refitting models to resampled data."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.common.types import IntArray
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.stability import Resample, refit_labels, resample
from ctrp_wishart.models.base import WishartEstimator

SEED_LIMIT = 2**31


def draw_resamples(
    data: DrugCovariances, n_resamples: int, highest_k: int, rng: np.random.Generator
) -> list[Resample]:
    """Resample the data, and keep the copies with enough drugs for ``highest_k`` clusters."""
    resamples = [resample(data, rng) for _ in range(n_resamples)]
    usable = [each for each in resamples if len(each.kept) >= highest_k]
    if not usable:
        raise InputError("No resample leaves enough drugs to refit. Try --shrinkage auto.")
    return usable


def refit_to_resamples(
    estimators: Sequence[WishartEstimator],
    resamples: Sequence[Resample],
    covariates: pd.DataFrame | None,
    rng: np.random.Generator,
    fitter: Fitter,
    activity: str,
) -> list[list[IntArray]]:
    """For each estimator, the drugs' labels under each resample.

    ``activity`` labels the progress bar.
    """
    tasks = []
    for estimator in estimators:
        for resampled in resamples:
            seed = int(rng.integers(SEED_LIMIT))
            tasks.append(partial(refit_labels, estimator, resampled, covariates, seed))
    labels = fitter.run_short(tasks, activity)

    per_model = len(resamples)
    return [labels[start : start + per_model] for start in range(0, len(labels), per_model)]
