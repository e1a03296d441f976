"""Each move of the labels, against an enumeration of all labellings."""

import exact
import numpy as np
import pytest
from exact import DOF, LABELLINGS, LABELS, MATRICES, K, N
from scipy import special, stats

from ctrp_wishart.models.mcmc.evidence import cluster_evidence
from ctrp_wishart.models.mcmc.label_moves import (
    draw_labels,
    draw_labels_collapsed,
    draw_labels_in_turn,
    score_items,
)
from ctrp_wishart.models.mcmc.split_merge import split_merge
from ctrp_wishart.models.wishart import natural_parameters

SCALES = np.array([[[0.3, 0.1], [0.1, 0.3]], [[0.2, 0], [0, 0.25]], [[0.2, 0.05], [0.05, 0.15]]])
WEIGHTS = np.array([0.5, 0.2, 0.3])
N_DRAWS = 8000
# (K, N): of each matrix under each component.
LOG_DENSITIES = np.array(
    [stats.wishart.logpdf(MATRICES.T, dof, scale) for dof, scale in zip(DOF, SCALES, strict=True)]
)


def moved(move, target, state, starts, rng):
    """The labels after one move from each start."""
    ends = np.empty_like(starts)
    for start, end in zip(starts, ends, strict=True):
        exact.set_labels(target, state, start)
        move(target, state, rng)
        end[:] = state.labels
    return ends


def after_one_scan(posterior):
    """The chance of each labelling when Gibbs draws the items in order, from ``LABELS``."""
    table = posterior.reshape([K] * N)
    chances = np.ones(len(LABELLINGS))
    for row, end in enumerate(LABELLINGS):
        for item in range(N):
            odds = table[(*end[:item], slice(None), *LABELS[item + 1 :])]
            chances[row] *= odds[end[item]] / odds.sum()
    return chances


def assert_one_scan(move, target, state, posterior):
    starts = np.tile(LABELS, (N_DRAWS, 1))
    ends = moved(move, target, state, starts, np.random.default_rng(0))
    exact.assert_frequencies(ends, after_one_scan(posterior))


@pytest.mark.parametrize("dof", [2.5, 7.0, 40.0])
def test_the_evidence_equals_scipys(dof):
    target, _ = exact.problem("mixture")
    sums = target.features.sum(axis=1)
    factor = np.empty((exact.P, exact.P))
    constant = cluster_evidence(target, np.zeros_like(sums), dof, factor)
    evidence = cluster_evidence(target, sums, dof, factor) - constant
    assert evidence == pytest.approx(exact.log_evidence(MATRICES, dof))


@pytest.mark.parametrize("model", exact.MODELS)
def test_the_draw_given_the_parameters(model):
    target, state = exact.problem(model)
    state.natural[:] = natural_parameters(DOF, SCALES)
    if model == "experts":
        log_joint = LOG_DENSITIES + exact.COEFFICIENTS @ exact.DESIGN
    else:
        state.coefficients[:] = np.log(WEIGHTS)[:, None]
        log_joint = LOG_DENSITIES + np.log(WEIGHTS)[:, None]
    assert score_items(target, state) == pytest.approx(special.logsumexp(log_joint, axis=0).sum())
    posterior = special.softmax(log_joint[LABELLINGS, range(N)].sum(axis=1))
    assert_one_scan(draw_labels, target, state, posterior)


@pytest.mark.parametrize("model", exact.CONCENTRATIONS)
def test_the_papers_draw_in_turn(model):
    target, state = exact.problem(model)
    state.natural[:] = natural_parameters(DOF, SCALES)
    log_priors = [exact.log_label_prior(model, labels) for labels in LABELLINGS]
    posterior = special.softmax(log_priors + LOG_DENSITIES[LABELLINGS, range(N)].sum(axis=1))
    assert_one_scan(draw_labels_in_turn, target, state, posterior)


@pytest.mark.parametrize("model", exact.MODELS)
def test_the_collapsed_draw(model):
    target, state = exact.problem(model)
    assert_one_scan(draw_labels_collapsed, target, state, exact.collapsed_posterior(model))


@pytest.mark.parametrize("model", exact.MODELS)
def test_split_merge_keeps_the_posterior(model):
    """Three moves let an error build up, from starts that are exact draws."""

    def three_moves(target, state, rng):
        for _ in range(3):
            split_merge(target, state, rng)

    rng = np.random.default_rng(0)
    target, state = exact.problem(model)
    posterior = exact.collapsed_posterior(model)
    starts = rng.choice(LABELLINGS, 15_000, p=posterior)
    ends = moved(three_moves, target, state, starts, rng)
    exact.assert_frequencies(ends, posterior)
    assert (ends != starts).any(axis=1).mean() > 0.5  # Standing still would keep it too.


@pytest.mark.parametrize(
    "move", [draw_labels, draw_labels_in_turn, draw_labels_collapsed, split_merge]
)
def test_the_sums_follow_the_labels(move):
    rng = np.random.default_rng(0)
    target, state = exact.problem("unequal")
    state.natural[:] = natural_parameters(DOF, SCALES)
    for _ in range(100):
        score_items(target, state)
        move(target, state, rng)
        sums = [target.features[:, state.labels == k].sum(axis=1) for k in range(K)]
        np.testing.assert_allclose(state.sums, sums, atol=1e-12)
