"""Eighteen made-up drugs in two planted groups, which every stage's test starts from."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.stages.covariates import learn_covariates
from ctrp_wishart.analysis.stages.fits import fit_models
from ctrp_wishart.records.settings import METHODS, Settings


@pytest.fixture(scope="session")
def planted():
    """Nine drugs spread the samples at the low dose, and nine spread others at the high dose."""
    rng = np.random.default_rng(0)
    group = np.repeat([0, 1], 9)
    n_samples = 60
    sensitivity = rng.normal(size=(2, n_samples))
    curves = rng.normal(0, 0.3, (len(group), n_samples, 2))
    for drug, label in enumerate(group):
        curves[drug, :, label] += 2 * sensitivity[label] + rng.normal(size=n_samples)

    ids = pd.Index([f"d{number}" for number in range(len(group))], name="drug_id")
    drugs = pd.DataFrame({"name": ids.str.upper()}, index=ids)
    drugs["moa"] = np.where(group, "high", "low")
    drugs["targets"] = np.where(group, "HIGH1", "LOW1")
    drugs["covariate:hint"] = group + rng.normal(0, 0.3, len(group))
    samples = [f"s{number}" for number in range(n_samples)]
    return cw.DrugCovariances(
        matrices=np.array([np.cov(each.T) for each in curves]),
        doses=np.array([0.1, 1.0]),
        drugs=drugs,
        auc=pd.DataFrame(curves.mean(axis=2).T, index=samples, columns=ids),
        curves=curves,
    )


@pytest.fixture(scope="session")
def bare(planted):
    """The same matrices, with no responses behind them and only the drugs' names."""
    return replace(planted, drugs=planted.drugs[["name"]], auc=None, curves=None)


@pytest.fixture(scope="session")
def settings():
    return Settings(
        preset="default",
        ks={method: [1, 2] for method in METHODS},
        seed=0,
        structure="none",
        gate="drug",
        n_chains=2,
        n_draws=2000,
        n_warmup=100,
        n_resamples=3,
    )


@pytest.fixture(scope="session")
def fitter(planted):
    return Fitter(planted.matrices)


@pytest.fixture(scope="session")
def covariates(planted):
    return learn_covariates(planted, "none", "drug")


@pytest.fixture(scope="session")
def fits(covariates, settings, fitter):
    return fit_models(covariates, settings, fitter)


@pytest.fixture(scope="session")
def truth(planted):
    """The planted labels."""
    return (planted.drugs["moa"] == "high").astype(int)
