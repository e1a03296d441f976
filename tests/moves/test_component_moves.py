"""The moves of one component's ν and Σ, against quadrature and closed forms."""

import exact
import numpy as np
import pytest
from exact import MATRICES, PRIOR, N, P
from scipy import special, stats

from ctrp_wishart.models.mcmc.dof_moves import random_walk_dof, slice_dof
from ctrp_wishart.models.mcmc.evidence import factor_posterior
from ctrp_wishart.models.mcmc.scale_move import draw_precision, set_dof_terms
from ctrp_wishart.models.wishart import scales_from_natural

N_DRAWS = 10_000
# Even steps in log(ν − p + 1), over which the densities are smooth and vanish at both ends.
LOG_EXCESS = np.linspace(-14, 5, 200)
DOF_GRID = P - 1 + np.exp(LOG_EXCESS)

every_gate = pytest.mark.parametrize("model", ["unequal", "experts"])
every_size = pytest.mark.parametrize("size", [0, 1, N])


def first_cluster(model, size):
    """A target and state in which component 0 holds the first ``size`` matrices."""
    target, state = exact.problem(model)
    exact.set_labels(target, state, np.where(np.arange(N) < size, 0, 1))
    return target, state


def assert_dof_posterior(chain, log_likelihood):
    """``log_likelihood`` has a value for each of ``DOF_GRID``."""
    log_prior = stats.gamma.logpdf(DOF_GRID, PRIOR.dof_shape, scale=1 / PRIOR.dof_rate)
    weights = special.softmax(log_likelihood + log_prior + LOG_EXCESS)
    centre = weights @ np.log(DOF_GRID)

    def moments(dof):
        return (np.log(dof)[:, None] - centre) ** [1, 2]

    exact.assert_means(moments(chain), weights @ moments(DOF_GRID))


@every_gate
@every_size
def test_the_slice_draw_of_dof(model, size):
    rng = np.random.default_rng(0)
    target, state = first_cluster(model, size)
    log_det = np.linalg.slogdet(PRIOR.scale + MATRICES[:size].sum(axis=0)).logabsdet
    chain = np.empty(N_DRAWS)
    dof = state.dof[0]
    for draw in range(N_DRAWS):
        dof = slice_dof(target, state.sums[0], log_det, dof, rng)
        chain[draw] = dof
    assert_dof_posterior(chain, [exact.log_evidence(MATRICES[:size], dof) for dof in DOF_GRID])


@every_gate
@every_size
def test_the_random_walk_on_dof(model, size):
    rng = np.random.default_rng(0)
    target, state = first_cluster(model, size)
    state.dof_widths[:] = 0.7
    scale = np.array([[0.3, 0.1], [0.1, 0.3]])
    log_det_scale = np.linalg.slogdet(scale).logabsdet
    chain = np.empty(N_DRAWS)
    for draw in range(N_DRAWS):
        random_walk_dof(target, state, 0, log_det_scale, rng)
        chain[draw] = state.dof[0]
    log_likelihood = [
        sum(stats.wishart.logpdf(matrix, dof, scale) for matrix in MATRICES[:size])
        for dof in DOF_GRID
    ]
    assert_dof_posterior(chain, log_likelihood)


@every_gate
@every_size
def test_the_draw_of_the_scale(model, size):
    """If Σ is inverse Wishart(ν*, Ψ*), then along any direction a, two ratios are χ²."""
    rng = np.random.default_rng(0)
    target, state = first_cluster(model, size)
    dof = state.dof[0]
    posterior_dof = PRIOR.scale_dof + size * dof
    posterior_scale = PRIOR.scale + MATRICES[:size].sum(axis=0)
    factor = np.empty((P, P))
    factor_posterior(target, state.sums[0], factor)
    natural = np.empty((N_DRAWS, len(target.features)))
    for row in natural:
        set_dof_terms(row, P, dof, draw_precision(factor, posterior_dof, row, rng))
    scales = scales_from_natural(natural)

    for a in np.array([[1, 0], [0, 1], [1, 1], [1, -2]]):
        of_inverse = (a @ np.linalg.inv(scales) @ a) / (a @ np.linalg.inv(posterior_scale) @ a)
        exact.assert_distribution(of_inverse, stats.chi2(posterior_dof))
        of_scale = (a @ posterior_scale @ a) / (a @ scales @ a)
        exact.assert_distribution(of_scale, stats.chi2(posterior_dof - P + 1))
    log_densities = stats.wishart.logpdf(MATRICES.T, dof, scales[0])
    np.testing.assert_allclose(natural[0] @ target.features, log_densities)
