"""Geweke's test: alternating a sweep with fresh data must leave the prior invariant."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import special, stats
from sklearn.metrics import adjusted_rand_score

import ctrp_wishart as cw
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc import sweeps
from ctrp_wishart.models.mcmc.chains import SAMPLERS, initial_state
from ctrp_wishart.models.mcmc.diagnostics import ess, psis_loo
from ctrp_wishart.models.mcmc.state import Draws
from ctrp_wishart.models.priors import posterior_target
from ctrp_wishart.models.starts import one_hot
from ctrp_wishart.models.wishart import draw_wishart, scales_from_natural, wishart_features

N, K = 5, 3
PRIOR = cw.Prior(scale=1.0, scale_dof=14, dof_shape=20, dof_rate=3, gate_sd=1)
# Means of ν, of Σ⁻¹'s first entry, and of two items sharing a label under Dirichlet(1, 1, 1).
MEAN_DOF, MEAN_PRECISION, SAME_LABEL = 20 / 3, 14, 0.5


def worst_z_score(sweep, experts, n_sweeps=6000):
    rng = np.random.default_rng(0)
    gate = Gate.from_covariates(np.arange(N) if experts else None, N)
    matrices = draw_wishart(np.full(N, 7.0), np.tile(np.eye(2) / 14, (N, 1, 1)), rng)
    target = posterior_target(PRIOR, matrices, gate, K, experts=experts, fixed_dof=False)
    state = initial_state(target, np.arange(N) % K, np.full(K, 7.0))
    state.gate_widths[:] = 0.7
    draw, errors = Draws.empty(1, state), []
    for _ in range(n_sweeps):
        sweep(target, state, draw, 0, 0, rng)  # Iteration 0 makes every kind of move.
        labels, first = state.labels, state.coefficients[0]
        scales = scales_from_natural(state.natural)
        target.features[:] = wishart_features(draw_wishart(state.dof[labels], scales[labels], rng))
        state.sums[:] = one_hot(labels, K) @ target.features.T
        of_gate = [np.exp(first[0]) - 1 / K, (labels[0] == labels[1]) - SAME_LABEL]
        of_dof = [state.dof.mean() - MEAN_DOF, ((state.dof - MEAN_DOF) ** 2).mean() - 20 / 9]
        of_scale = -2 * state.natural[:, 0].mean() - MEAN_PRECISION
        chosen = special.softmax(state.coefficients @ gate.design, axis=0)
        of_labels = (chosen[labels, range(N)] - (chosen**2).sum(axis=0)).mean()
        if experts:
            of_gate = [first[1], (first**2).mean() - 1, of_labels]
        errors.append([*of_dof, of_scale, *of_gate])
    return max(abs(e.mean()) / e.std() * np.sqrt(ess(e[None], "mean")) for e in np.array(errors).T)


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("experts", [False, True])
def test_the_joint_distribution(sampler, experts):
    assert worst_z_score(SAMPLERS[sampler], experts) < 4


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("experts", [False, True])
def test_a_broken_update_fails_that_test(sampler, experts, monkeypatch):
    right = sweeps.draw_precision
    monkeypatch.setattr(sweeps, "draw_precision", lambda f, dof, *rest: right(f, dof + 1, *rest))
    assert worst_z_score(SAMPLERS[sampler].py_func, experts, 3000) > 4


def test_a_matrix_leaves_a_small_cluster_that_it_does_not_belong_to():
    """Given its own Σ, a lone matrix in 12 dimensions would stay alone for ever."""
    scales = np.array([np.eye(12), 3 * np.eye(12)])
    matrices, truth = cw.simulate_mixture(16, [0.5, 0.5], 40, scales, random_state=0)
    start = np.r_[2, truth[1:]]
    model = cw.BayesianWishartMixture(3, init=start, n_warmup=20, n_draws=100, random_state=0)
    assert adjusted_rand_score(truth, model.fit(matrices).labels_) == 1


def test_psis_loo_equals_exact_leave_one_out():
    """With one component, p = 1 and ν fixed, the predictive is a beta prime distribution."""
    matrices, _ = cw.simulate_mixture(12, [1], 6, [[[2.0]]], random_state=1)
    prior, values = cw.Prior(scale=1.0, scale_dof=3), matrices.ravel()
    model = cw.BayesianWishartMixture(prior=prior, dof=6, random_state=0).fit(matrices)
    exact = stats.betaprime.logpdf(values, 3, (3 + 11 * 6) / 2, scale=1 + values.sum() - values)
    np.testing.assert_allclose(model.loo().pointwise, exact, atol=0.03)


@pytest.mark.parametrize("n_draws", [100, 1500])
def test_psis_equals_arvizs(n_draws):
    log_likelihood = -(np.random.default_rng(0).normal(size=(n_draws, 8)) ** 2) * np.linspace(
        0.05, 1, 8
    )
    log_weights, pareto_k = array_stats.psislw(log_likelihood.T)
    loo = psis_loo([log_likelihood])
    np.testing.assert_allclose(loo.pareto_k, pareto_k, atol=1e-6)
    np.testing.assert_allclose(
        loo.pointwise, special.logsumexp(log_weights + log_likelihood.T, axis=1)
    )
