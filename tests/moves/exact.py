"""A problem small enough to solve exactly with scipy, and tests of draws against the solution."""

from dataclasses import replace
from itertools import product

import numpy as np
from scipy import special, stats

import ctrp_wishart as cw
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc.state import initial_state
from ctrp_wishart.models.priors import posterior_target
from ctrp_wishart.models.starts import one_hot

N = 4
K = 3
P = 2
MATRICES = np.array(
    [
        [[1.0, 0.3], [0.3, 0.8]],
        [[1.4, 0.6], [0.6, 0.9]],
        [[0.6, -0.2], [-0.2, 1.5]],
        [[2.2, 0.1], [0.1, 1.9]],
    ]
)
COVARIATE = np.array([-1.0, 0.0, 1.0, 3.0])
DESIGN = np.array([np.ones(N), stats.zscore(COVARIATE)])
LABELS = np.array([0, 1, 0, 2])
LABELLINGS = np.array(list(product(range(K), repeat=N)))
DOF = np.array([4.0, 6.0, 9.0])
COEFFICIENTS = np.array([[0.4, -0.8], [-0.3, 0.6], [0.0, 0.0]])
PRIOR = cw.Prior(
    scale=np.array([[0.5, 0.1], [0.1, 0.4]]), scale_dof=4, dof_shape=3, dof_rate=0.5, gate_sd=1
)
CONCENTRATIONS = {"mixture": [0.7, 0.7, 0.7], "unequal": [0.4, 1.0, 2.5]}
MODELS = [*CONCENTRATIONS, "experts"]

# A right move fails either limit about once in 10,000 seeds.
LEAST_P_VALUE = 1e-4
HIGHEST_Z = 4.5
N_BATCHES = 100
FEWEST_EXPECTED = 5


def problem(model, **prior_changes):
    """The target and a state of one of ``MODELS``."""
    experts = model == "experts"
    prior = replace(PRIOR, concentration=CONCENTRATIONS.get(model, 1.0), **prior_changes)
    gate = Gate.from_covariates(COVARIATE if experts else None, N)
    target = posterior_target(prior, MATRICES, gate, K, experts=experts, fixed_dof=False)
    state = initial_state(target, LABELS, DOF)
    if experts:
        state.coefficients[:] = COEFFICIENTS
    return target, state


def set_labels(target, state, labels):
    state.labels[:] = labels
    state.sums[:] = one_hot(labels, K) @ target.features.T


def log_evidence(matrices, dof):
    """Likelihood × prior / posterior, which is the same at any Σ: here at I."""
    identity = np.eye(P)
    likelihood = sum(stats.wishart.logpdf(matrix, dof, identity) for matrix in matrices)
    prior = stats.invwishart.logpdf(identity, PRIOR.scale_dof, PRIOR.scale)
    posterior_dof = PRIOR.scale_dof + len(matrices) * dof
    posterior_scale = PRIOR.scale + matrices.sum(axis=0)
    return likelihood + prior - stats.invwishart.logpdf(identity, posterior_dof, posterior_scale)


def log_label_prior(model, labels):
    """Up to a constant: given β for experts, and with the weights integrated out for a mixture."""
    if model == "experts":
        return (COEFFICIENTS @ DESIGN)[labels, range(N)].sum()
    return special.gammaln(CONCENTRATIONS[model] + np.bincount(labels, minlength=K)).sum()


def collapsed_posterior(model):
    """The probability of each of ``LABELLINGS`` given ν, with Σ integrated out."""
    log_odds = []
    for labels in LABELLINGS:
        evidence = sum(log_evidence(MATRICES[labels == k], DOF[k]) for k in range(K))
        log_odds.append(log_label_prior(model, labels) + evidence)
    return special.softmax(log_odds)


def assert_frequencies(drawn_labels, probabilities):
    """Pearson's test of independent (draws, N) labels. Rare labellings share one cell."""
    rows = np.ravel_multi_index(np.transpose(drawn_labels), [K] * N)
    observed = np.bincount(rows, minlength=len(LABELLINGS))
    expected = probabilities * len(rows)
    is_rare = expected < FEWEST_EXPECTED
    if is_rare.any():
        observed = np.append(observed[~is_rare], observed[is_rare].sum())
        expected = np.append(expected[~is_rare], expected[is_rare].sum())
    statistic = stats.chisquare(observed, expected).statistic
    limit = stats.chi2.isf(LEAST_P_VALUE, len(observed) - 1)
    assert statistic < limit, f"χ² is {statistic:.0f}, and the limit {limit:.0f}"


def assert_means(chain, expected):
    """Compare a chain's (draws, quantities) with their exact means, by the means of batches."""
    batch_means = np.reshape(chain, (N_BATCHES, -1, len(expected))).mean(axis=1)
    z = np.abs(stats.ttest_1samp(batch_means, expected[None]).statistic).max()
    assert z < HIGHEST_Z, f"z is {z:.1f}, and the limit {HIGHEST_Z}"
    # A chain that drifts off has such wide errors that it would pass.
    error = np.abs(batch_means.mean(axis=0) - expected).max()
    assert error < 0.25, f"a mean is off by {error:.1f}"


def assert_distribution(values, distribution):
    """Kolmogorov and Smirnov's test of independent draws."""
    assert stats.kstest(values, distribution.cdf).pvalue > LEAST_P_VALUE
