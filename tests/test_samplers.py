"""Whole sweeps, relabelling and LOO, against exact results. ``moves/`` tests each move alone."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import special, stats
from sklearn.metrics import adjusted_rand_score

import ctrp_wishart as cw
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc import sweeps
from ctrp_wishart.models.mcmc.chains import SAMPLERS
from ctrp_wishart.models.mcmc.diagnostics import ess, psis_loo
from ctrp_wishart.models.mcmc.posterior import relabel
from ctrp_wishart.models.mcmc.state import INTERCEPT, Draws, initial_state
from ctrp_wishart.models.priors import posterior_target
from ctrp_wishart.models.starts import one_hot
from ctrp_wishart.models.wishart import draw_wishart, scales_from_natural, wishart_features

N = 5
K = 3
P = 2
PRIOR = cw.Prior(scale=1.0, scale_dof=14, dof_shape=20, dof_rate=3, gate_sd=1)
# The prior's moments.
MEAN_DOF = 20 / 3
VARIANCE_OF_DOF = 20 / 9
MEAN_PRECISION = 14  # Of Σ⁻¹'s first entry.
SAME_LABEL = 0.5  # The chance that two items share a label under Dirichlet(1, 1, 1).


def small_problem(experts, rng):
    """N matrices that are typical of the prior, with their target and a state."""
    gate = Gate.from_covariates(np.arange(N) if experts else None, N)
    scales = np.tile(np.eye(P) / MEAN_PRECISION, (N, 1, 1))
    matrices = draw_wishart(np.full(N, 7.0), scales, rng)
    target = posterior_target(PRIOR, matrices, gate, K, experts=experts, fixed_dof=False)
    state = initial_state(target, np.arange(N) % K, np.full(K, 7.0))
    return matrices, target, state


def worst_z_score(errors):
    """Among the columns of a chain's (draws, quantities) errors, which should average zero."""
    scores = []
    for column in np.transpose(errors):
        standard_error = column.std() / np.sqrt(ess(column[None], "mean"))
        scores.append(abs(column.mean()) / standard_error)
    return np.max(scores)


def departures_from_prior(target, state):
    """Quantities whose mean under the prior is zero."""
    first_precision = -2 * state.natural[:, 0]
    of_components = [
        state.dof.mean() - MEAN_DOF,
        ((state.dof - MEAN_DOF) ** 2).mean() - VARIANCE_OF_DOF,
        first_precision.mean() - MEAN_PRECISION,
    ]
    first_coefficients = state.coefficients[0]
    if not target.experts:
        first_weight = np.exp(first_coefficients[INTERCEPT])
        same_label = state.labels[0] == state.labels[1]
        return [*of_components, first_weight - 1 / K, same_label - SAME_LABEL]
    _, slope = first_coefficients
    gate = special.softmax(state.coefficients @ target.design, axis=0)
    of_own_label = gate[state.labels, range(N)]
    of_labels = (of_own_label - (gate**2).sum(axis=0)).mean()
    return [*of_components, slope, (first_coefficients**2).mean() - 1, of_labels]


def geweke_z_score(sweep, experts, n_sweeps=6000):
    """Geweke's test: alternating a sweep with fresh data must leave the prior invariant."""
    rng = np.random.default_rng(0)
    _, target, state = small_problem(experts, rng)
    state.gate_widths[:] = 0.7
    draw = Draws.empty(1, state)
    errors = []
    for _ in range(n_sweeps):
        sweep(target, state, draw, 0, 0, rng)  # Iteration 0 makes every kind of move.
        scales = scales_from_natural(state.natural)
        matrices = draw_wishart(state.dof[state.labels], scales[state.labels], rng)
        target.features[:] = wishart_features(matrices)
        state.sums[:] = one_hot(state.labels, K) @ target.features.T
        errors.append(departures_from_prior(target, state))
    return worst_z_score(errors)


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("experts", [False, True])
def test_the_joint_distribution(sampler, experts):
    assert geweke_z_score(SAMPLERS[sampler], experts) < 4


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize("experts", [False, True])
def test_a_broken_update_fails_that_test(sampler, experts, monkeypatch):
    right = sweeps.draw_precision

    def wrong(factor, posterior_dof, natural, rng):
        return right(factor, posterior_dof + 1, natural, rng)

    monkeypatch.setattr(sweeps, "draw_precision", wrong)
    assert geweke_z_score(SAMPLERS[sampler].py_func, experts, 3000) > 4


def test_relabelling_undoes_any_renaming_of_the_components():
    rng = np.random.default_rng(0)
    dof = np.array([5.0, 20.0, 80.0])
    matrices, labels = cw.simulate_mixture(90, [1 / K] * K, dof, [np.eye(P)] * K, random_state=rng)
    gate = Gate.from_covariates(None, len(matrices))
    target = posterior_target(cw.Prior(), matrices, gate, K, experts=False, fixed_dof=True)
    state = initial_state(target, labels, dof)
    draws = Draws.empty(50, state, keep_labels=True)
    SAMPLERS["paper"](target, state, draws, 0, 0, rng)

    rows = np.arange(50)[:, None]
    renaming = np.array([rng.permutation(K) for _ in rows])
    renamed = Draws(
        dof=draws.dof[rows, renaming],
        natural=draws.natural[rows, renaming],
        coefficients=draws.coefficients[rows, renaming],
        sizes=draws.sizes[rows, renaming],
        log_likelihood=draws.log_likelihood,
        labels=renaming.argsort(axis=1)[rows, draws.labels],
    )
    for found, original in zip(
        relabel(target._replace(fixed_dof=False), renamed), draws, strict=True
    ):
        np.testing.assert_array_equal(found, original)


def test_a_matrix_leaves_a_small_cluster_that_it_does_not_belong_to():
    """Given its own Σ, a lone matrix in 12 dimensions would stay alone for ever."""
    scales = np.array([np.eye(12), 3 * np.eye(12)])
    matrices, truth = cw.simulate_mixture(16, [0.5, 0.5], 40, scales, random_state=0)
    start = truth.copy()
    start[0] = 2
    model = cw.BayesianWishartMixture(3, init=start, n_warmup=20, n_draws=100, random_state=0)
    assert adjusted_rand_score(truth, model.fit(matrices).labels_) == 1


def test_psis_loo_equals_exact_leave_one_out():
    """With one component, p = 1 and ν fixed, the predictive is a beta prime distribution."""
    n = 12
    dof = 6
    prior = cw.Prior(scale=1.0, scale_dof=3)
    matrices, _ = cw.simulate_mixture(n, [1], dof, [[[2.0]]], random_state=1)
    model = cw.BayesianWishartMixture(prior=prior, dof=dof, random_state=0).fit(matrices)
    values = matrices.ravel()
    posterior_dof = prior.scale_dof + (n - 1) * dof
    posterior_scales = prior.scale + values.sum() - values
    exact = stats.betaprime.logpdf(values, dof / 2, posterior_dof / 2, scale=posterior_scales)
    np.testing.assert_allclose(model.loo().pointwise, exact, atol=0.03)


@pytest.mark.parametrize("n_draws", [100, 1500])
def test_psis_equals_arvizs(n_draws):
    tail_weights = np.linspace(0.05, 1, 8)
    noise = np.random.default_rng(0).normal(size=(n_draws, len(tail_weights)))
    log_likelihood = -(noise**2) * tail_weights
    log_weights, pareto_k = array_stats.psislw(log_likelihood.T)
    loo = psis_loo([log_likelihood])
    np.testing.assert_allclose(loo.pareto_k, pareto_k, atol=1e-6)
    np.testing.assert_allclose(
        loo.pointwise, special.logsumexp(log_weights + log_likelihood.T, axis=1)
    )
