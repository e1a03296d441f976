"""Sharing searches saves work and changes no result."""

import numpy as np
import pandas as pd
from scipy.stats import wishart

import ctrp_wishart as cw
from ctrp_wishart.models.methods import ESTIMATORS
from ctrp_wishart.models.shared_searches import sharing_searches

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
    searches = {}
    with sharing_searches(searches):
        together = [fit(method, matrices) for method in methods]
    assert len(searches) == N_STARTS
    for expected, model in zip(alone, together, strict=True):
        np.testing.assert_array_equal(model.trace_, expected.trace_)


def test_other_data_k_or_seeds_share_nothing():
    matrices = wishart(6, np.eye(2)).rvs(60, random_state=0)
    searches = {}
    with sharing_searches(searches):
        fit("em", matrices)
        fit("em", 2 * matrices)
        fit("em", matrices, k=2)
        fit("em", matrices, seed=1)
    assert len(searches) == 4 * N_STARTS


def test_a_bayesian_mixture_and_its_experts_search_for_modes_once():
    matrices = wishart(6, np.eye(2)).rvs(60, random_state=0)
    covariates = pd.DataFrame({"x": np.sin(np.arange(60))})
    settings = {"n_draws": 50, "n_warmup": 50, "random_state": 0}
    alone = cw.BayesianWishartMoE(2, **settings).fit(matrices, covariates)
    searches = {}
    with sharing_searches(searches):
        cw.BayesianWishartMixture(2, **settings).fit(matrices)
        after = cw.BayesianWishartMoE(2, **settings).fit(matrices, covariates)
        assert len(searches) == 1
        cw.BayesianWishartMixture(2, prior=cw.Prior.paper(), **settings).fit(matrices)
        assert len(searches) == 2
    np.testing.assert_array_equal(after.posterior_["dof"], alone.posterior_["dof"])
