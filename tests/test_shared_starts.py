"""Sharing EM's starts saves searches and changes no result."""

import numpy as np
import pandas as pd
from scipy.stats import wishart

from ctrp_wishart.models.methods import ESTIMATORS
from ctrp_wishart.models.shared_starts import sharing_starts

N_STARTS = 2


def fit(method, matrices, k=3, seed=0):
    model = ESTIMATORS[method](k, n_init=N_STARTS, random_state=seed)
    if model.uses_covariates:
        return model.fit(matrices, covariates=pd.DataFrame({"x": np.sin(np.arange(60))}))
    return model.fit(matrices)


def test_fits_that_share_starts_equal_fits_that_do_not():
    matrices = wishart(6, np.eye(2)).rvs(60, random_state=0)
    methods = ["em", "em-moe", "em-moe"]
    alone = [fit(method, matrices) for method in methods]
    starts = {}
    with sharing_starts(starts):
        together = [fit(method, matrices) for method in methods]
    assert len(starts) == N_STARTS
    for expected, model in zip(alone, together, strict=True):
        np.testing.assert_array_equal(model.trace_, expected.trace_)


def test_other_data_k_or_seeds_share_nothing():
    matrices = wishart(6, np.eye(2)).rvs(60, random_state=0)
    starts = {}
    with sharing_starts(starts):
        fit("em", matrices)
        fit("em", 2 * matrices)
        fit("em", matrices, k=2)
        fit("em", matrices, seed=1)
    assert len(starts) == 4 * N_STARTS
