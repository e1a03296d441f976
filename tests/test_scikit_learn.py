"""The four estimators inside scikit-learn's tools."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn import clone, config_context
from sklearn.model_selection import GridSearchCV, KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import ctrp_wishart as cw
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian

pytestmark = pytest.mark.filterwarnings("ignore::ctrp_wishart.errors.FitWarning")

X = np.random.default_rng(0).normal(size=(60, 1))
S, LABELS = cw.simulate_moe(X, [[1], [0]], [8, 30], [np.eye(2), 9 * np.eye(2)], random_state=0)


def make(method):
    chains = {"n_chains": 1, "n_draws": 50, "n_warmup": 20}
    effort = chains if is_bayesian(method) else {"n_init": 1, "patience": 0}
    return ESTIMATORS[method](2, random_state=0, **effort)


def covariates_of(model, rows=slice(None)):
    return {"covariates": X[rows]} if model.uses_covariates else {}


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize("method", ESTIMATORS)
def test_searches_and_pipelines_score_as_folds_made_by_hand(method, routing):
    model = make(method)
    expected = []
    for train, test in KFold(2).split(S):
        fitted = clone(model).fit(S[train], **covariates_of(model, train))
        expected.append(fitted.score(S[test], **covariates_of(model, test)))

    # Without routing, only the second argument reaches score.
    y = X if model.uses_covariates and not routing else LABELS
    metadata = covariates_of(model) if routing else {}
    pipeline = make_pipeline(FunctionTransformer(), model)
    with config_context(enable_metadata_routing=routing):
        scores = cross_val_score(pipeline, S, y, cv=2, params=metadata)
        search = GridSearchCV(model, {"n_components": [1, 2]}, cv=2).fit(S, y, **metadata)
        pipeline = pickle.loads(pickle.dumps(pipeline.fit(S, y, **metadata)))
        np.testing.assert_array_equal(pipeline.predict(S, **covariates_of(model)), LABELS)
        assert pipeline.predict_proba(S, **covariates_of(model)).shape == (60, 2)
        np.testing.assert_array_equal(pipeline.fit_predict(S, y, **metadata), LABELS)
    np.testing.assert_allclose(scores, expected)
    assert search.best_score_ == pytest.approx(np.mean(expected))


def test_a_request_outlives_a_fit_and_does_not_hinder_saving(tmp_path):
    with config_context(enable_metadata_routing=True):
        model = make("em-moe").set_fit_request(covariates="doses").fit(S, X)
        assert model.get_metadata_routing().fit.requests == {"covariates": "doses"}
    model.save(tmp_path / "model")
    assert cw.load_model(tmp_path / "model").score(S, X) == model.score(S, X)


def test_a_refit_leaves_nothing_stale_and_an_interrupted_one_changes_nothing(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model = make("em").fit(S)
    model.stale_ = True
    assert not hasattr(model.fit(S), "stale_")
    before = pickle.dumps(model)
    monkeypatch.setattr(cw.WishartMixture, "_set_criteria", interrupt)
    with pytest.raises(KeyboardInterrupt):
        model.fit(S[:30])
    assert pickle.dumps(model) == before


def test_a_mixture_ignores_y_and_refuses_covariates():
    assert make("em").fit(S, LABELS).score(S, y=LABELS) == make("em").fit(S).score(S)
    with pytest.raises(cw.InputError, match="takes no covariates"):
        make("em").fit(S, covariates=X)
    with pytest.raises(cw.InputError, match="takes no covariates"):
        cw.select_k(make("em"), S, [1, 2], X)


def test_experts_warn_of_class_labels_only_when_unnamed_and_given_by_position():
    group = np.arange(60) % 2
    model = make("em-moe")
    with pytest.warns(cw.FitWarning, match="class labels"):
        model.fit(S, group)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*class labels")
        model.fit(S, covariates=group)
        model.fit(S, pd.Series(group, name="treated"))
        model.fit(S, X[:, 0])
