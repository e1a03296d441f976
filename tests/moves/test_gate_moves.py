"""The moves of the weights and the gate, against a closed form and quadrature."""

from functools import cache

import exact
import numpy as np
import pytest
from exact import COVARIATE, DESIGN, LABELS, PRIOR, K, N
from scipy import special, stats

from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc.gate_moves import draw_weights, random_walk_gate
from ctrp_wishart.models.mcmc.hamiltonian import hamiltonian_gate
from ctrp_wishart.models.proposals import with_set_widths

N_FREE = (K - 1) * len(DESIGN)
N_DRAWS = 20_000


@pytest.mark.parametrize("model", exact.CONCENTRATIONS)
@pytest.mark.parametrize("labels", [LABELS, np.ones(N, dtype=int)], ids=["spread", "together"])
def test_the_weights_are_dirichlet(model, labels):
    rng = np.random.default_rng(0)
    target, state = exact.problem(model)
    exact.set_labels(target, state, labels)
    weights = np.empty((4000, K))
    for row in weights:
        draw_weights(target, state, rng)
        row[:] = np.exp(state.coefficients.ravel())
    np.testing.assert_allclose(weights.sum(axis=1), 1)
    shapes = exact.CONCENTRATIONS[model] + np.bincount(labels, minlength=K)
    for k, shape in enumerate(shapes):
        exact.assert_distribution(weights[:, k], stats.beta(shape, shapes.sum() - shape))


def moments(free):
    """Each row's coefficients, and their squares and products."""
    first, second = np.triu_indices(N_FREE)
    return np.hstack([free, free[:, first] * free[:, second]])


@cache
def exact_moments(standardise_gate):
    """By quadrature over the four free coefficients, on the standard scale."""
    axis = np.linspace(-6, 6, 25)
    free = np.stack(np.meshgrid(*[axis] * N_FREE), axis=-1).reshape(-1, N_FREE)
    by_component = free.reshape(len(free), K - 1, len(DESIGN))
    if standardise_gate:
        # Any two components, the last included, differ by a normal of sd gate_sd in each term.
        covariance = PRIOR.gate_sd**2 * np.array([[1, 0.5], [0.5, 1]])
        log_prior = stats.multivariate_normal.logpdf(by_component.swapaxes(1, 2), cov=covariance)
    else:
        slopes = by_component[..., 1] / COVARIATE.std()
        intercepts = by_component[..., 0] - slopes * COVARIATE.mean()
        log_prior = stats.norm.logpdf(np.hstack([intercepts, slopes]), scale=PRIOR.gate_sd)
    log_odds = np.concatenate([by_component @ DESIGN, np.zeros((len(free), 1, N))], axis=1)
    log_likelihood = special.log_softmax(log_odds, axis=1)[:, LABELS, range(N)]
    return special.softmax(log_prior.sum(axis=1) + log_likelihood.sum(axis=1)) @ moments(free)


def assert_gate_posterior(move, target, state, standardise_gate):
    rng = np.random.default_rng(0)
    chain = np.empty((N_DRAWS, N_FREE))
    for row in chain:
        normaliser = move(target, state, 0, 0, rng)
        row[:] = state.coefficients[:-1].ravel()
    exact.assert_means(moments(chain), exact_moments(standardise_gate))
    assert not state.coefficients[-1].any()
    assert normaliser == pytest.approx(special.logsumexp(state.coefficients @ DESIGN, axis=0).sum())


@pytest.mark.parametrize("standardise_gate", [True, False])
@pytest.mark.parametrize("step", [0.4, 1.2])
def test_the_hamiltonian_move(step, standardise_gate):
    """Short steps keep the energy so well that only long ones test the acceptance."""
    target, state = exact.problem("experts", standardise_gate=standardise_gate)
    state.gate_widths[:] = step
    assert_gate_posterior(hamiltonian_gate, target, state, standardise_gate)


@pytest.mark.parametrize("standardise_gate", [True, False])
@pytest.mark.parametrize("in_own_units", [False, True])
def test_the_random_walk_on_the_gate(in_own_units, standardise_gate):
    target, state = exact.problem("experts", standardise_gate=standardise_gate)
    if in_own_units:
        target = with_set_widths(target, Gate.from_covariates(COVARIATE, N), None, 1.0)
    state.gate_widths[:] = 1.0
    assert_gate_posterior(random_walk_gate, target, state, standardise_gate)
