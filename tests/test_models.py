import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

import ctrp_wishart as cw
from ctrp_wishart.models.em_loop import solve_dof
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian
from ctrp_wishart.models.numerics import log_multigamma, normalise_columns

SCALES = np.array([np.eye(3), 6 * np.eye(3) + 2])
X = pd.DataFrame({"size": np.random.default_rng(0).normal(size=120)})
S, LABELS = cw.simulate_moe(X, [[1.5], [0]], [6, 20], SCALES, random_state=0)
every_method = pytest.mark.parametrize("method", ESTIMATORS)


def fit(method, k=2, matrices=S, covariates=X, **options):
    chains = {"n_chains": 2, "n_draws": 300, "n_warmup": 200} if is_bayesian(method) else {}
    model = ESTIMATORS[method](k, random_state=0, **chains | options)
    return model.fit(matrices, gate(model, covariates))


def gate(model, covariates=X):
    return covariates if model.uses_covariates else None


def test_density_and_criteria_equal_scipys():
    model = fit("em")
    parts = zip(model.weights_, model.dof_, model.scales_, strict=True)
    joint = np.array([w * stats.wishart(dof, scale).pdf(S.T) for w, dof, scale in parts])
    np.testing.assert_allclose(model.score_samples(S), np.log(joint.sum(axis=0)))
    bic = -2 * np.log(joint.sum(axis=0)).sum() + 15 * np.log(120)
    assert model.bic_ == pytest.approx(bic)
    assert model.icl_ == pytest.approx(bic + 2 * special.entr(joint / joint.sum(axis=0)).sum())


@pytest.mark.parametrize("p", [1, 2, 5, 32])
@pytest.mark.parametrize("excess", [0.01, 0.7, 300])
def test_special_functions_equal_scipys(p, excess):
    half = (p - 1 + excess) / 2
    gap = p * np.log(half) - special.digamma(half - np.arange(p) / 2).sum()
    assert solve_dof(gap, p) == pytest.approx(2 * half)
    assert log_multigamma(half, p) == pytest.approx(special.multigammaln(half, p))


def test_fast_softmax_equals_scipys():
    scores = np.random.default_rng(0).normal(0, 15, (6, 3000))
    total, expected = special.logsumexp(scores, axis=0).sum(), special.softmax(scores, axis=0)
    assert normalise_columns(scores) == pytest.approx(total, rel=1e-12)
    np.testing.assert_allclose(scores, expected, atol=1e-12)


@every_method
def test_recovers_the_truth_whatever_the_units_and_jobs(method):
    model = fit(method)
    assert adjusted_rand_score(LABELS, model.labels_) == 1
    np.testing.assert_allclose(model.dof_, [6, 20], rtol=0.25)
    np.testing.assert_array_equal(model.predict(S, gate(model)), model.labels_)
    np.testing.assert_array_equal(fit(method, n_jobs=2).dof_, model.dof_)
    for factor in (1e-4, 1e4):
        np.testing.assert_array_equal(fit(method, 2, S * factor, X / factor).labels_, model.labels_)


@every_method
def test_saving_cloning_and_sampling(method, tmp_path):
    model = fit(method)
    model.save(tmp_path / "model")
    copies = cw.load_model(tmp_path / "model"), pickle.loads(pickle.dumps(model))
    for copy in (*copies, clone(model).fit(S, gate(model))):
        np.testing.assert_array_equal(
            copy.score_samples(S, gate(model)), model.score_samples(S, gate(model))
        )
    assert model.sample(120, gate(model))[0].shape == S.shape


@every_method
def test_edge_cases(method):
    assert fit(method, 1).weights_ == pytest.approx([1])
    assert adjusted_rand_score(LABELS, fit(method, 2, S[:, :1, :1]).labels_) > 0.9
    assert fit(method, dof=[20, 6], init=1 - LABELS).dof_ == pytest.approx([20, 6])
    assert fit(method, 6, S[:6], X[:6]).warnings_
    low, _ = cw.simulate_mixture(120, [1], 2.7, SCALES[:1], random_state=0)
    assert fit(method, 1, low).dof_ == pytest.approx([2.7], abs=0.15)


@pytest.mark.parametrize("method", ["em-moe", "bayes-moe"])
def test_gate_predicts_from_covariates_alone(method):
    model = fit(method)
    assert model.coef_[:, 0] == pytest.approx([1.5, 0], abs=0.7)
    assert model.predict(covariates=[[3], [-3]]).tolist() == [0, 1]


def test_em_never_falls_and_an_intercept_gives_the_mixture():
    assert np.diff(fit("em-moe", 4).trace_).min() > -1e-8
    assert fit("em-moe", covariates=None).bic_ == pytest.approx(fit("em").bic_)


def test_a_separated_gate_is_reported_by_em_and_sampled_by_bayes():
    assert "separated" in fit("em-moe", covariates=LABELS).warnings_[0]
    assert fit("bayes-moe", covariates=LABELS, n_draws=1500).converged_


@pytest.mark.parametrize("estimator", [cw.WishartMixture, cw.BayesianWishartMixture])
def test_select_k(estimator):
    choice = cw.select_k(estimator(random_state=0), S, ks=range(1, 4))
    assert (choice.k, choice.at_edge) == (2, False)
    assert cw.select_k(estimator(random_state=0), S, ks=[1, 2]).at_edge


def test_posterior_summaries():
    model = fit("bayes-moe")
    np.testing.assert_allclose(model.coclustering(), LABELS[:, None] == LABELS, atol=0.05)
    assert model.summary().eval("low < mean < high").all()
    pointwise = model.to_datatree()["log_likelihood"]["matrices"]
    np.testing.assert_allclose(pointwise.sum("item"), model.posterior_["log_likelihood"])


@pytest.mark.parametrize(
    ("matrices", "covariates", "message"),
    [
        ([S[0], np.eye(2)], None, r"matrices\[1\] has shape"),
        ([S[0], S[1] * np.nan], None, r"matrices\[1\] holds NaN"),
        ([S[0], np.triu(S[1])], None, r"matrices\[1\] is not symmetric"),
        ([S[0], np.ones((3, 3))], None, r"matrices\[1\] is not positive definite"),
        (S[:1], None, "only 1 matrices"),
        (S, X.assign(b=1), "'b' is constant"),
        (S, X.assign(b=2 * X["size"]), "'b' is collinear"),
        (S, X.shift(), "missing or infinite in row 0"),
    ],
)
def test_bad_input(matrices, covariates, message):
    with pytest.raises(cw.InputError, match=message):
        cw.WishartMoE(2).fit(matrices, covariates)
