"""Updates of the labels."""

import math

import numpy as np

from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.components import factor_posterior, log_evidence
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
        remaining, label = rng.random(), 0
        for k in range(len(scores) - 1):
            remaining -= scores[k, item]
            label += remaining > 0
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
        log_det = factor_posterior(target, sums[slot], factor)
        evidence[slot] = log_evidence(target, sums[slot], log_det, state.dof[components[slot]])
    total = 0.0
    for item in order:
        if slots[item] < 0:
            continue
        for slot in range(n_slots):
            k = components[slot]
            for feature in range(n_features):
                trial[slot, feature] = sums[slot, feature] + target.features[feature, item]
            log_det = factor_posterior(target, trial[slot], factor)
            trial_evidence[slot] = log_evidence(target, trial[slot], log_det, state.dof[k])
            odds[slot, 0] = trial_evidence[slot] - evidence[slot]
            if target.experts:
                for term in range(len(target.design)):
                    odds[slot, 0] += state.coefficients[k, term] * target.design[term, item]
            else:
                odds[slot, 0] += math.log(target.concentration + sums[slot, -1])
        total += normalise_columns(odds)
        if slots[item] == n_slots:
            remaining, slots[item] = rng.random(), 0
            for slot in range(n_slots - 1):
                remaining -= odds[slot, 0]
                slots[item] += remaining > 0
        evidence[slots[item]] = trial_evidence[slots[item]]
        for feature in range(n_features):
            sums[slots[item], feature] = trial[slots[item], feature]
    return total


@compiled
def _shuffle(values: np.ndarray, rng: np.random.Generator) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = int(rng.random() * (last + 1))
        values[last], values[other] = values[other], values[last]
