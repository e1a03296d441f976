"""The inverse Wishart family works everywhere, as judged by scipy."""

import numpy as np
import pytest
from scipy import special, stats

import ctrp_wishart as cw
from ctrp_wishart.models.mcmc.diagnostics import psis_loo
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian

P = 3
N = 600  # More than one block of items.
X = np.random.default_rng(0).normal(size=(N, 1))
PRECISIONS, LABELS = cw.simulate_moe(
    X, [[1.5], [0]], [12, 30], [np.eye(P), 6 * np.eye(P) + 2], random_state=0
)
S = np.linalg.inv(PRECISIONS)


def fit(method, family="inverse-wishart"):
    chains = {"n_chains": 2, "n_draws": 50, "n_warmup": 100} if is_bayesian(method) else {}
    model = ESTIMATORS[method](2, family=family, random_state=0, **chains)
    return model.fit(S, covariates_of(model))


def covariates_of(model):
    return X if model.uses_covariates else None


def scipy_log_joint(dof, scales, weights=None, intercept=None, coef=None):
    """(n, K): the log of each component's weight times its inverse Wishart density."""
    if coef is None:
        log_weights = np.log(weights)
    else:
        log_weights = special.log_softmax(intercept + X @ coef.T, axis=1)
    experts = map(stats.invwishart, dof, np.linalg.inv(scales))
    return log_weights + np.column_stack([expert.logpdf(S.T) for expert in experts])


def scipy_log_joint_at_estimate(model):
    if model.uses_covariates:
        return scipy_log_joint(model.dof_, model.scales_, None, model.intercept_, model.coef_)
    return scipy_log_joint(model.dof_, model.scales_, model.weights_)


@pytest.mark.parametrize("method", ESTIMATORS)
def test_criteria_are_of_the_given_matrices(method):
    model = fit(method)
    joint = scipy_log_joint_at_estimate(model)
    log_likelihood = special.logsumexp(joint, axis=1).sum()
    bic = -2 * log_likelihood + model.n_parameters_ * np.log(N)
    entropy = special.entr(special.softmax(joint, axis=1)).sum()
    assert model.log_likelihood_ == pytest.approx(log_likelihood)
    assert model.bic_ == pytest.approx(bic)
    assert model.icl_ == pytest.approx(bic + 2 * entropy)
    assert model.bic_ < fit(method, "wishart").bic_
    np.testing.assert_array_equal(model.predict(S, covariates_of(model)), LABELS)


@pytest.mark.parametrize("method", ["em", "em-moe"])
def test_densities_and_traces_of_em(method):
    model = fit(method)
    expected = special.logsumexp(scipy_log_joint_at_estimate(model), axis=1)
    np.testing.assert_allclose(model.score_samples(S, covariates_of(model)), expected)
    assert model.trace_[-1] == pytest.approx(expected.sum())
    assert model.start_log_likelihoods_.max() == pytest.approx(expected.sum(), abs=0.1)


@pytest.mark.parametrize("method", ["bayes", "bayes-moe"])
def test_densities_of_every_posterior_draw(method):
    model = fit(method)
    parameters = dict(model.posterior_)
    totals = parameters.pop("log_likelihood")
    expected = np.empty((*totals.shape, N))
    for draw in np.ndindex(totals.shape):
        joint = scipy_log_joint(**{name: values[draw] for name, values in parameters.items()})
        expected[draw] = special.logsumexp(joint, axis=1)
    np.testing.assert_allclose(totals, expected.sum(axis=-1))
    np.testing.assert_allclose(model.to_datatree()["log_likelihood"]["matrices"], expected)

    by_draw = expected.reshape(-1, N)
    predictive = special.logsumexp(by_draw, axis=0) - np.log(len(by_draw))
    np.testing.assert_allclose(model.score_samples(S, covariates_of(model)), predictive)
    np.testing.assert_allclose(model.loo().pointwise, psis_loo([by_draw]).pointwise)


@pytest.mark.parametrize(
    ("family", "distribution"),
    [
        ("wishart", stats.wishart),
        ("inverse-wishart", lambda dof, scale: stats.invwishart(dof, np.linalg.inv(scale))),
    ],
)
def test_means_and_samples(family, distribution):
    model = fit("em", family)
    draws, labels = model.sample(20_000)
    for k, mean in enumerate(model.mean_matrices()):
        np.testing.assert_allclose(mean, distribution(model.dof_[k], model.scales_[k]).mean())
        np.testing.assert_allclose(draws[labels == k].mean(axis=0), mean, atol=0.03 * mean.max())


def test_saving_and_selection_keep_the_family(tmp_path):
    model = fit("bayes")
    model.save(tmp_path / "model")
    assert cw.load_model(tmp_path / "model").loo().elpd == pytest.approx(model.loo().elpd)
    choice = cw.select_k(cw.WishartMixture(family="inverse-wishart", random_state=0), S, ks=[1, 2])
    assert choice.model.bic_ == fit("em").bic_


def test_an_unknown_family_is_refused_with_the_choices():
    with pytest.raises(cw.InputError, match=r"'normal' is no family.*wishart.*inverse"):
        fit("em", "normal")


@pytest.mark.parametrize("method", ESTIMATORS)
def test_a_fit_keeps_its_family_when_the_setting_changes(method, tmp_path):
    model = fit(method)
    densities = model.score_samples(S, covariates_of(model))
    means = model.mean_matrices()
    draws, _ = model.sample(covariates=covariates_of(model))
    model.set_params(family="wishart").save(tmp_path / "model")
    for changed in (model, cw.load_model(tmp_path / "model")):
        np.testing.assert_allclose(changed.score_samples(S, covariates_of(model)), densities)
        np.testing.assert_allclose(changed.mean_matrices(), means)
        np.testing.assert_allclose(changed.sample(covariates=covariates_of(model))[0], draws)


def test_a_component_without_a_mean_has_a_typical_matrix():
    matrices = stats.invwishart(P + 0.5, np.eye(P)).rvs(500, random_state=0)
    model = cw.WishartMixture(family="inverse-wishart").fit(matrices)
    assert np.isnan(model.mean_matrices()).all()
    harmonic_mean = np.linalg.inv(np.linalg.inv(matrices).mean(axis=0))
    np.testing.assert_allclose(model.typical_matrices()[0], harmonic_mean)


def test_init_is_in_the_terms_of_the_fitted_scales():
    model = fit("em")
    init = {"dof": model.dof_, "scales": model.scales_}
    again = cw.WishartMixture(2, family="inverse-wishart", init=init, max_iter=2, tol=1).fit(S)
    np.testing.assert_array_equal(again.labels_, LABELS)


@pytest.mark.parametrize("scale", [None, 5.0])
def test_the_prior_is_that_of_the_inverses(scale):
    """With one component and ν fixed, Σ's posterior mean has a closed form."""
    matrices = 1000 * S[:5]
    inverses = np.linalg.inv(matrices)
    model = cw.BayesianWishartMixture(
        family="inverse-wishart", prior=cw.Prior(scale=scale), dof=12, n_warmup=0, random_state=0
    ).fit(matrices)
    prior_scale = inverses.mean(axis=0) / (5 * P + 10) if scale is None else scale * np.eye(P)
    expected = (prior_scale + inverses.sum(axis=0)) / (5 * 12 + 1)
    np.testing.assert_allclose(model.scales_[0], expected, atol=0.02 * expected.max())
