"""Updates of the labels."""

import math

import numpy as np

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.components import cluster_evidence
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.numerics import add_product, normalise_columns


@compiled
def score_items(target: Target, state: State) -> float:
    """Put the membership probabilities into ``scores``; return the summed log normalisers."""
    state.scores.fill(0.0)
    add_product(state.natural, target.features, state.scores)
    add_product(state.coefficients, target.design, state.scores)
    return normalise_columns(state.scores)


@compiled
def draw_labels(target: Target, state: State, rng: np.random.Generator) -> None:
    """Draw every label from ``scores``."""
    scores, labels = state.scores, state.labels
    for item in range(len(labels)):
        label = _row_at(scores, item, rng.random())
        if label != labels[item]:
            move_item(target, state, item, label)


@compiled
def move_item(target: Target, state: State, item: int, label: int) -> None:
    old = state.labels[item]
    state.labels[item] = label
    for feature in range(len(target.features)):
        state.sums[old, feature] -= target.features[feature, item]
        state.sums[label, feature] += target.features[feature, item]
    if state.sums[old, -1] == 0:
        state.sums[old].fill(0.0)


@compiled
def draw_labels_collapsed(target: Target, state: State, rng: np.random.Generator) -> None:
    """Draw each label in turn, with Σ and a mixture's weights integrated out: draw those next.

    A small cluster's Σ fits its own members so well that, given Σ, none would ever leave.
    """
    n_components, n_features = state.sums.shape
    odds, factor = np.empty((n_components, 1)), np.empty((target.p, target.p))
    evidence, trial_evidence = np.empty(n_components), np.empty(n_components)
    trial = np.empty(n_features)
    for k in range(n_components):
        evidence[k] = cluster_evidence(target, state.sums[k], state.dof[k], factor)
    for item in range(len(state.labels)):
        own = state.labels[item]
        for k in range(n_components):
            sign = 1 - 2 * (k == own)
            for feature in range(n_features):
                trial[feature] = state.sums[k, feature] + sign * target.features[feature, item]
            if trial[-1] == 0:
                trial.fill(0.0)
            trial_evidence[k] = cluster_evidence(target, trial, state.dof[k], factor)
            others = state.sums[k, -1] - (k == own)
            odds[k, 0] = sign * (trial_evidence[k] - evidence[k])
            odds[k, 0] += _log_prior_odds(target, state, k, item, others)
        normalise_columns(odds)
        label = _row_at(odds, 0, rng.random())
        if label != own:
            evidence[own], evidence[label] = trial_evidence[own], trial_evidence[label]
            move_item(target, state, item, label)


@compiled
def split_merge(target: Target, state: State, rng: np.random.Generator) -> None:
    """Propose to deal the items of two or three components anew, one by one.

    Σ and a mixture's weights are integrated out, so the caller must draw them next.
    """
    components = np.arange(len(state.dof))
    _shuffle(components, rng)
    components = components[: 2 + int(2 * rng.random())].copy()
    slots = np.full(len(state.dof), -1)
    for slot in range(len(components)):
        slots[components[slot]] = slot
    order = np.arange(len(state.labels))
    _shuffle(order, rng)
    old, new = np.empty_like(order), np.empty_like(order)
    for item in range(len(order)):
        old[item] = slots[state.labels[item]]
        new[item] = -1 if old[item] < 0 else len(components)
    gain = _deal(target, state, components, order, new, rng)
    if math.log(rng.random()) < gain - _deal(target, state, components, order, old, rng):
        for item in range(len(order)):
            if new[item] != old[item]:
                move_item(target, state, item, components[new[item]])


@compiled
def _deal(
    target: Target,
    state: State,
    components: np.ndarray,
    order: np.ndarray,
    slots: np.ndarray,
    rng: np.random.Generator,
) -> float:
    """log(posterior / proposal) of ``slots``. Those beyond the components are drawn on the way."""
    n_slots, n_features = len(components), len(target.features)
    sums, trial = np.zeros((n_slots, n_features)), np.zeros((n_slots, n_features))
    evidence, trial_evidence = np.empty(n_slots), np.empty(n_slots)
    odds, factor = np.empty((n_slots, 1)), np.empty((target.p, target.p))
    for slot in range(n_slots):
        evidence[slot] = cluster_evidence(target, sums[slot], state.dof[components[slot]], factor)
    total = 0.0
    for item in order:
        if slots[item] < 0:
            continue
        for slot in range(n_slots):
            k = components[slot]
            for feature in range(n_features):
                trial[slot, feature] = sums[slot, feature] + target.features[feature, item]
            trial_evidence[slot] = cluster_evidence(target, trial[slot], state.dof[k], factor)
            odds[slot, 0] = trial_evidence[slot] - evidence[slot]
            odds[slot, 0] += _log_prior_odds(target, state, k, item, sums[slot, -1])
        total += normalise_columns(odds)
        if slots[item] == n_slots:
            slots[item] = _row_at(odds, 0, rng.random())
        evidence[slots[item]] = trial_evidence[slots[item]]
        for feature in range(n_features):
            sums[slots[item], feature] = trial[slots[item], feature]
    return total


@compiled
def _log_prior_odds(target: Target, state: State, k: int, item: int, others: float) -> float:
    """Of an item's joining component k, which holds ``others`` items."""
    if not target.experts:
        return math.log(target.concentration + others)
    total = 0.0
    for term in range(len(target.design)):
        total += state.coefficients[k, term] * target.design[term, item]
    return total


@compiled
def _row_at(probabilities: np.ndarray, column: int, quantile: float) -> int:
    """The row at which a column's running sum reaches ``quantile``."""
    remaining, row = quantile, 0
    for k in range(len(probabilities) - 1):
        remaining -= probabilities[k, column]
        row += remaining > 0
    return row


@compiled
def _shuffle(values: np.ndarray, rng: np.random.Generator) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = int(rng.random() * (last + 1))
        values[last], values[other] = values[other], values[last]
