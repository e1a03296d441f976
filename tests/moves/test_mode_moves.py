"""Jumps and swaps, each against the exact posterior of a small problem."""

from functools import cache

import numpy as np
import pytest
from exact import (
    DOF,
    LABELLINGS,
    MATRICES,
    MODELS,
    PRIOR,
    K,
    N,
    P,
    assert_frequencies,
    log_evidence,
    log_label_prior,
    problem,
    set_labels,
)
from scipy import special, stats

from ctrp_wishart.models.mcmc.jumps import Atlas, jump, swap
from ctrp_wishart.models.starts import one_hot

N_STARTS = 5000
N_MOVES = 3
N_GATES = 100_000
# The middles of equal steps in x = log(ν − p + 1).
STEP = 0.05
X = np.arange(-4, 4.5, STEP)
GRID = P - 1 + np.exp(X)


@cache
def log_dof_masses(members):
    """The joint density of a cluster's matrices and of each x in the grid."""
    evidence = [log_evidence(MATRICES[list(members)], dof) for dof in GRID]
    return evidence + stats.gamma.logpdf(GRID, PRIOR.dof_shape, scale=1 / PRIOR.dof_rate) + X


def clusters(labels):
    return [tuple(np.flatnonzero(labels == k)) for k in range(K)]


def draw_dof(members, rng, size=None):
    x = rng.choice(X, size, p=special.softmax(log_dof_masses(members)))
    return P - 1 + np.exp(x + STEP * rng.uniform(-0.5, 0.5, size))


def exact_draws(model, target, rng):
    """The labellings' probabilities, and independent draws of the labels, ν and β."""
    gates = np.zeros((N_GATES, K, len(target.design)))
    if model == "experts":
        covariance = np.linalg.inv(target.gate_precision)
        free = rng.multivariate_normal(np.zeros(len(covariance)), covariance, N_GATES)
        gates[:, :-1] = free.reshape(N_GATES, K - 1, -1)
    log_gates = special.log_softmax(gates @ target.design, axis=1)
    log_odds = []
    gate_odds = []
    for labels in LABELLINGS:
        if target.fixed_dof:
            evidence = sum(log_evidence(MATRICES[labels == k], DOF[k]) for k in range(K))
        else:
            evidence = sum(special.logsumexp(log_dof_masses(c)) for c in clusters(labels))
        gate_odds.append(np.exp(log_gates[:, labels, range(N)].sum(axis=1)))
        if model == "experts":
            log_odds.append(evidence + np.log(gate_odds[-1].mean()))
        else:
            log_odds.append(evidence + log_label_prior(model, labels))
    probabilities = special.softmax(log_odds)

    draws = []
    counts = rng.multinomial(N_STARTS, probabilities)
    for labels, count, odds in zip(LABELLINGS, counts, gate_odds, strict=True):
        dofs = np.transpose([draw_dof(members, rng, count) for members in clusters(labels)])
        chosen = rng.choice(gates, count, p=odds / odds.sum())
        draws += [(labels, dof, gate) for dof, gate in zip(dofs, chosen, strict=True)]
    return probabilities, draws


@pytest.mark.parametrize("fixed_dof", [False, True])
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("move", ["jump", "swap"])
def test_the_move_keeps_the_posterior(move, model, fixed_dof):
    rng = np.random.default_rng(0)
    target, state = problem(model, standardise_gate=False)
    target = target._replace(fixed_dof=fixed_dof)
    _, trial = problem(model)
    modes = [one_hot(np.array(labels), K) for labels in ([0, 0, 0, 0], [0, 1, 0, 2], [0, 0, 1, 1])]
    membership = 0.6 * np.array(modes) + 0.4 / K
    atlas = Atlas.of(membership, np.array([7.0, 2.0, 1.0]), np.array([0, 0, int(fixed_dof)]))
    probabilities, draws = exact_draws(model, target, rng)

    ends = []
    changes = []
    for labels, dof, gate in draws:
        set_labels(target, state, labels)
        state.dof[:] = DOF if fixed_dof else dof
        state.coefficients[:] = gate
        before = np.append(np.log(state.dof), state.coefficients**2)
        for _ in range(N_MOVES):
            if move == "jump":
                jump(target, state, trial, atlas, rng)
            else:
                swap(target, state, trial, rng)
        ends.append(state.labels.copy())
        changes.append(np.append(np.log(state.dof), state.coefficients**2) - before)

    moved = (np.array(ends) != [labels for labels, _, _ in draws]).any(axis=1)
    assert moved.mean() > 0.05
    assert_frequencies(ends, probabilities)
    errors = np.std(changes, axis=0) / np.sqrt(N_STARTS)
    assert (np.abs(np.mean(changes, axis=0)) <= 4.5 * errors).all()
