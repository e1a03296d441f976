from dataclasses import replace

import numpy as np
import pytest

from ctrp_wishart.analysis import fitting
from ctrp_wishart.analysis.stages.covariate_gain import measure_covariate_gain
from ctrp_wishart.analysis.stages.shown import Shown


def test_each_set_is_held_against_the_mixture(planted, covariates, fits, settings, fitter):
    shown = Shown({"bayes": 1, "bayes-moe": 2}, "bayes", fits.models)
    table = measure_covariate_gain(
        planted, covariates.transforms, fits, shown, settings, fitter
    ).table.set_index("covariates")
    assert table["k"].to_dict() == {"drug": 2, "selectivity": 2, "all": 2}
    expected = fits.models["bayes-moe", 2].loo().elpd - fits.models["bayes", 2].loo().elpd
    assert table.loc["drug", "elpd_difference"] == pytest.approx(expected)
    assert (table["elpd_difference"] > 0).all()


def test_a_high_pareto_k_is_marked(planted, covariates, fits, settings, fitter, monkeypatch):
    transforms = {"drug": covariates.transforms["drug"]}
    mixture = fits.models["bayes", 2]
    pareto_k = np.zeros(len(planted.drugs))
    pareto_k[:2] = 0.9
    loo = replace(mixture.loo(), pareto_k=pareto_k)
    monkeypatch.setattr(mixture, "loo", lambda: loo)
    shown = Shown({"bayes": 2}, "bayes", fits.models)
    table = measure_covariate_gain(planted, transforms, fits, shown, settings, fitter).table
    assert table["n_high_pareto_k"].item() >= 2
    assert not table["reliable"].item()


def test_finished_fits_are_reused(planted, covariates, fits, settings, fitter, monkeypatch):
    monkeypatch.setattr(fitting, "fit_with_loo", lambda *_: pytest.fail("Fitted again."))
    transforms = {"drug": covariates.transforms["drug"]}
    shown = Shown({"bayes": 2}, "bayes", fits.models)
    gain = measure_covariate_gain(planted, transforms, fits, shown, settings, fitter)
    assert gain.table["covariates"].tolist() == ["drug"]


def test_it_needs_the_bayesian_experts(planted, covariates, fits, settings, fitter):
    shown = Shown({"em": 2}, "em", fits.models)
    only_em = replace(settings, ks={"em": [2]})
    gain = measure_covariate_gain(planted, covariates.transforms, fits, shown, only_em, fitter)
    assert gain.table is None
    assert "bayes-moe" in gain.skipped["covariate_gain"]
