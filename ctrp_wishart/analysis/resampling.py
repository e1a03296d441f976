"""Refitting models to resampled data."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from sklearn.base import clone

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.common.types import IntArray
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.stability import refit_labels, resample
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.records.settings import Settings

_SEED_LIMIT = 2**31
# A refit needs only labels, which far less work settles.
_REFIT_MOST_WARMUP = 1000
_REFIT_DRAWS = 200
_REFIT_EM_STARTS = 2
_REFIT_EM_TOLERANCE = 1e-7


def refit_to_resamples(
    data: DrugCovariances,
    models: Sequence[WishartEstimator],
    covariates: pd.DataFrame | None,
    settings: Settings,
    fitter: Fitter,
    activity: str,
) -> list[list[IntArray]]:
    """For each model, the drugs' labels under each resample. All models see the same resamples.

    ``activity`` labels the progress bar.
    """
    rng = np.random.default_rng(settings.seed)
    highest_k = max(model.n_components for model in models)
    resamples = []
    for _ in range(settings.n_resamples):
        resampled = resample(data, rng)
        _matrices, usable_drugs = resampled
        if len(usable_drugs) >= highest_k:
            resamples.append(resampled)
    if not resamples:
        raise InputError("No resample leaves enough drugs to refit. Try --shrinkage auto.")

    tasks = []
    for model in models:
        for resampled in resamples:
            seed = int(rng.integers(_SEED_LIMIT))
            tasks.append(partial(refit_labels, _lighter(model), resampled, covariates, seed))
    labels = run_tasks(tasks, fitter.n_jobs, description=activity if fitter.progress else None)

    per_model = len(resamples)
    return [labels[start : start + per_model] for start in range(0, len(labels), per_model)]


def _lighter(model: WishartEstimator) -> WishartEstimator:
    copy: WishartEstimator = clone(model)
    if isinstance(model, BayesianEstimator):
        n_warmup = min(model.n_warmup, _REFIT_MOST_WARMUP)
        copy.set_params(n_chains=1, n_warmup=n_warmup, n_draws=_REFIT_DRAWS)
    else:
        copy.set_params(n_init=_REFIT_EM_STARTS, tol=_REFIT_EM_TOLERANCE)
    return copy
