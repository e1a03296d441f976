from dataclasses import replace

import pytest
from sklearn.metrics import adjusted_rand_score

import ctrp_wishart as cw
from ctrp_wishart.analysis import fitting
from ctrp_wishart.analysis.stages.covariates import learn_covariates
from ctrp_wishart.analysis.stages.fits import fit_models


def test_every_method_finds_the_planted_groups(fits, truth):
    assert fits.methods == ["em", "em-moe", "bayes", "bayes-moe"]
    for method in fits.methods:
        assert adjusted_rand_score(truth, fits.by_k(method)[2].labels_) == 1


def test_the_mixture_is_fitted_even_if_not_asked_for(covariates, settings, fitter):
    fits = fit_models(covariates, replace(settings, ks={"em-moe": [2]}), fitter)
    assert list(fits.models) == [("em-moe", 2)]
    assert type(fits.mixtures[2]) is cw.WishartMixture


def test_experts_need_covariates(bare, settings, fitter):
    nothing = learn_covariates(bare, "none", "drug")
    fits = fit_models(nothing, replace(settings, ks={"em": [2], "em-moe": [2]}), fitter)
    assert fits.methods == ["em"]
    assert "need covariates" in fits.skipped["em-moe"]
    with pytest.raises(cw.InputError, match="--methods em,bayes"):
        fit_models(nothing, replace(settings, ks={"em-moe": [2]}), fitter)


def test_em_starts_before_the_samplers_and_long_fits_before_short(
    covariates, settings, fitter, monkeypatch
):
    started = []

    def record(estimator, *_):
        started.append((estimator.method, estimator.n_components))
        return estimator

    monkeypatch.setattr(fitting, "fit_with_loo", record)
    fit_models(covariates, replace(settings, ks={"em": [1, 2], "bayes": [1, 2]}), fitter)
    assert started == [("em", 2), ("em", 1), ("bayes", 2), ("bayes", 1)]


def test_a_damaged_checkpoint_is_fitted_again(covariates, settings, fitter, tmp_path):
    arguments = covariates, replace(settings, ks={"em": [2]}), replace(fitter, checkpoints=tmp_path)
    first = fit_models(*arguments).mixtures[2]
    [checkpoint] = tmp_path.iterdir()
    checkpoint.write_bytes(b"damaged")
    assert fit_models(*arguments).mixtures[2].bic_ == first.bic_
    assert cw.load_model(checkpoint).bic_ == first.bic_
