"""Label draws, a concentration for each component, and set proposal widths, as users meet them."""

import pickle
from pathlib import Path

import exact
import numpy as np
import pytest

import ctrp_wishart as cw

RELEASED_MODELS = Path(__file__).parents[1] / "released" / "format-1" / "models"
SHORT = {"n_chains": 2, "n_draws": 400, "n_warmup": 100, "random_state": 0}
SCALES = [np.eye(2), 30 * np.eye(2)]
MATRICES, TRUTH = cw.simulate_mixture(40, [0.75, 0.25], [8, 30], SCALES, random_state=0)
COVARIATE = np.linspace(100, 300, len(MATRICES))


@pytest.mark.parametrize("sampler", ["collapsed", "paper"])
@pytest.mark.parametrize("estimator", [cw.BayesianWishartMixture, cw.BayesianWishartMoE])
def test_label_draws_agree_with_the_membership_and_change_nothing(estimator, sampler, tmp_path):
    covariates = COVARIATE if estimator.uses_covariates else None
    plain = estimator(3, sampler=sampler, **SHORT).fit(MATRICES, covariates)
    model = estimator(3, sampler=sampler, keep_labels=True, **SHORT).fit(MATRICES, covariates)
    labels = model.posterior_["labels"]
    assert labels.shape == (2, 400, len(MATRICES))
    assert labels.dtype == np.int16
    shares = (labels[..., None] == np.arange(3)).mean(axis=(0, 1))
    np.testing.assert_allclose(shares, model.membership_, atol=0.1)

    assert "labels" not in plain.posterior_
    for name, draws in plain.posterior_.items():
        np.testing.assert_array_equal(model.posterior_[name], draws)
    assert model.to_datatree().posterior["labels"].dims == ("chain", "draw", "item")
    model.save(tmp_path / "model")
    saved = cw.load_model(tmp_path / "model").posterior_["labels"]
    np.testing.assert_array_equal(saved, labels, strict=True)


@pytest.mark.parametrize("sampler", ["collapsed", "paper"])
def test_a_fit_with_unequal_concentrations_has_the_exact_label_posterior(sampler):
    prior = cw.Prior(
        scale=exact.PRIOR.scale,
        scale_dof=exact.PRIOR.scale_dof,
        concentration=exact.CONCENTRATIONS["unequal"],
    )
    settings = SHORT | {"n_draws": 10_000, "dof": exact.DOF, "sampler": sampler}
    model = cw.BayesianWishartMixture(exact.K, prior=prior, keep_labels=True, **settings)
    labels = model.fit(exact.MATRICES).posterior_["labels"].reshape(-1, exact.N)
    has_label = np.hstack([k == exact.LABELLINGS for k in range(exact.K)])
    expected = exact.collapsed_posterior("unequal") @ has_label
    exact.assert_means(np.hstack([labels == k for k in range(exact.K)]), expected)


@pytest.mark.parametrize("concentration", [[60, 2], [2, 60]])
def test_components_with_different_concentrations_keep_their_places(concentration, tmp_path):
    prior = cw.Prior(concentration=concentration)
    model = cw.BayesianWishartMixture(2, prior=prior, **SHORT).fit(MATRICES)
    sizes = np.bincount(model.labels_)
    assert sizes.argmax() == np.argmax(concentration)
    shapes = concentration + sizes
    np.testing.assert_allclose(model.weights_, shapes / shapes.sum(), atol=0.01)
    model.save(tmp_path / "model")
    assert cw.load_model(tmp_path / "model").prior == prior


def test_set_widths_are_the_steps_in_the_covariates_own_units():
    """Steps this short are nearly all accepted, and any tuning would lengthen them."""
    model = cw.BayesianWishartMoE(
        2, sampler="paper", dof_width=[1e-5, 3e-5], gate_width=1e-7, init=TRUTH, **SHORT
    )
    posterior = model.fit(MATRICES, COVARIATE).posterior_
    dof_steps = np.diff(np.log(posterior["dof"]), axis=1)
    np.testing.assert_allclose(dof_steps.std(axis=(0, 1)), [1e-5, 3e-5], rtol=0.1)
    for name in ("intercept", "coef"):
        steps = np.diff(posterior[name][:, :, 0], axis=1)
        np.testing.assert_allclose(steps.std(), 1e-7, rtol=0.1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"dof_width": 0.1}, 'sampler="paper"'),
        ({"gate_width": 0.1}, 'sampler="paper"'),
        ({"sampler": "paper", "gate_width": 0.1}, "has no gate"),
        ({"sampler": "paper", "dof_width": 0.1, "dof": 8}, "dof fixes"),
        ({"sampler": "paper", "dof_width": 0}, "above 0"),
        ({"sampler": "paper", "dof_width": [1, 1, 1]}, "each of the 2 components"),
        ({"prior": cw.Prior(concentration=[1, 1, 1])}, "each of the 2 components"),
        ({"prior": cw.Prior(concentration=[1, np.nan])}, "above 0"),
        ({"keep_labels": "no"}, "True or False"),
    ],
)
def test_unusable_settings_are_refused(settings, message):
    with pytest.raises(cw.InputError, match=message):
        cw.BayesianWishartMixture(2, **settings).fit(MATRICES)


@pytest.mark.parametrize("method", ["bayes", "bayes-moe"])
def test_released_models_and_their_pickles_have_the_defaults(method):
    model = cw.load_model(RELEASED_MODELS / f"{method}-k2.npz")
    settings = pickle.loads(pickle.dumps(model)).get_params()
    assert settings["keep_labels"] is False
    assert settings["dof_width"] is None
    assert settings["gate_width"] is None
