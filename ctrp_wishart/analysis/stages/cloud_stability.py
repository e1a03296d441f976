"""The stability that clusters reach in data that have no groups."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.resampling import SEED_LIMIT
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.cloud import GaussianCloud, carrying_maps
from ctrp_wishart.evaluation.stability import Resample, refit_labels
from ctrp_wishart.models.em import EMEstimator

_N_CLOUDS = 3
_RESAMPLES_PER_CLOUD = 3
# The fit that refits are held against searches longer than they do, as it does for the data.
_FIRST_FIT_PATIENCE = 20


def measure_cloud_stability(
    matrices: FloatArray,
    estimators: Sequence[EMEstimator],
    resamples: Sequence[Resample],
    rng: np.random.Generator,
    fitter: Fitter,
) -> FloatArray:
    """Each estimator's mean agreement with its refits, on draws from the data's Gaussian cloud.

    ``resamples`` are the data's own. Each drug's responses are in effect mapped linearly, so that
    their covariance is the drawn one. The draws thus share the data's samples, gaps and noise.
    """
    cloud = GaussianCloud.fit(matrices)
    starts = range(0, len(resamples), _RESAMPLES_PER_CLOUD)[:_N_CLOUDS]
    tasks = []
    for start in starts:
        drawn = cloud.draw(len(matrices), rng)
        maps = carrying_maps(matrices, drawn)
        carried = [
            Resample(maps @ each.matrices @ maps.transpose(0, 2, 1), each.kept)
            for each in resamples[start : start + _RESAMPLES_PER_CLOUD]
        ]
        for estimator in estimators:
            seed = int(rng.integers(SEED_LIMIT))
            tasks.append(partial(_mean_agreement, estimator, drawn, carried, seed))
    scores = fitter.run_short(tasks, "Resampling one cloud")
    by_estimator: FloatArray = np.reshape(scores, (len(starts), len(estimators))).mean(axis=0)
    return by_estimator


def _mean_agreement(
    estimator: EMEstimator, matrices: FloatArray, resamples: Sequence[Resample], seed: int
) -> float:
    """NaN where the cloud of nearly singular data gives matrices that cannot be fitted."""
    first_fit = clone(estimator).set_params(patience=_FIRST_FIT_PATIENCE, random_state=seed)
    scores = []
    try:
        labels = first_fit.fit_predict(matrices)
        for refit_seed, resampled in enumerate(resamples, start=seed + 1):
            refit = refit_labels(estimator, resampled, None, refit_seed)
            scores.append(adjusted_rand_score(labels, refit))
    except InputError:
        return np.nan
    return float(np.mean(scores))
