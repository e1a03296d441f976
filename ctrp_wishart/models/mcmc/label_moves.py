"""Gibbs draws of the labels: given all parameters, without the weights, and without Σ too."""

import math

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.evidence import cluster_evidence
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.numerics import add_product, normalise_columns
from ctrp_wishart.models.wishart import COUNT


@compiled
def score_items(target: Target, state: State) -> float:
    """Put the membership probabilities into ``state.scores``; return the summed log normalisers.

    Less the gate's own log normaliser, that sum is the log-likelihood.
    """
    state.scores.fill(0.0)
    add_product(state.natural, target.features, state.scores)
    add_product(state.coefficients, target.design, state.scores)
    return normalise_columns(state.scores)


@compiled
def draw_labels(target: Target, state: State, rng: np.random.Generator) -> None:
    """Draw every label from the probabilities that ``score_items`` left in ``state.scores``."""
    scores = state.scores
    labels = state.labels
    for item in range(len(labels)):
        # An item's own label is tried first, since most items stay.
        own = labels[item]
        remaining = rng.random() - scores[own, item]
        if remaining <= 0:
            continue
        for k in range(len(scores)):
            if k != own:
                remaining -= scores[k, item]
                if remaining <= 0:
                    move_item(target, state, item, k)
                    break


@compiled
def draw_labels_in_turn(target: Target, state: State, rng: np.random.Generator) -> None:
    """Draw each label of a mixture given Σ, with the weights integrated out.

    P(zᵢ = k) ∝ (αₖ + the other items in k) · Wishart(Sᵢ | νₖ, Σₖ). This is exact only if each draw
    sees the counts that the one before it left.
    """
    state.scores.fill(0.0)
    add_product(state.natural, target.features, state.scores)
    normalise_columns(state.scores)
    cumulative = np.empty(len(state.dof))
    for item in range(len(state.labels)):
        total = 0.0
        for k in range(len(cumulative)):
            is_member = state.labels[item] == k
            n_others = state.sums[k, COUNT] - is_member
            total += state.scores[k, item] * (target.concentration[k] + n_others)
            cumulative[k] = total
        threshold = total * rng.random()
        label = 0
        while cumulative[label] < threshold:
            label += 1
        if label != state.labels[item]:
            move_item(target, state, item, label)


@compiled
def draw_labels_collapsed(target: Target, state: State, rng: np.random.Generator) -> None:
    """Draw each label in turn, with Σ and a mixture's weights integrated out: draw those next.

    A small cluster's Σ fits its own members so well that, given Σ, none would ever leave. Here::

        P(zᵢ = k)  ∝  prior odds of k · evidence(cluster k with i) / evidence(cluster k without i)
    """
    n_components, n_features = state.sums.shape
    factor = np.empty((target.p, target.p))
    odds = np.empty((n_components, 1))
    evidence = np.empty(n_components)
    trial_evidence = np.empty(n_components)
    trial = np.empty(n_features)
    for k in range(n_components):
        evidence[k] = cluster_evidence(target, state.sums[k], state.dof[k], factor)

    for item in range(len(state.labels)):
        own = state.labels[item]
        for k in range(n_components):
            # The trial takes the item out of its own cluster, and puts it into any other.
            is_member = k == own
            sign = -1 if is_member else 1
            for feature in range(n_features):
                trial[feature] = state.sums[k, feature] + sign * target.features[feature, item]
            if trial[COUNT] == 0:
                trial.fill(0.0)
            trial_evidence[k] = cluster_evidence(target, trial, state.dof[k], factor)
            n_others = state.sums[k, COUNT] - is_member
            odds[k, 0] = sign * (trial_evidence[k] - evidence[k])
            odds[k, 0] += log_prior_odds(target, state, k, item, n_others)
        normalise_columns(odds)
        label = row_at_quantile(odds, 0, rng.random())
        if label != own:
            evidence[own] = trial_evidence[own]
            evidence[label] = trial_evidence[label]
            move_item(target, state, item, label)


@compiled
def move_item(target: Target, state: State, item: int, label: int) -> None:
    """Give ``item`` another label, and keep the clusters' sums in step."""
    old = state.labels[item]
    state.labels[item] = label
    for feature in range(len(target.features)):
        state.sums[old, feature] -= target.features[feature, item]
        state.sums[label, feature] += target.features[feature, item]
    if state.sums[old, COUNT] == 0:
        state.sums[old].fill(0.0)  # All that is left is rounding error.


@compiled
def log_prior_odds(target: Target, state: State, k: int, item: int, n_others: float) -> float:
    """Of an item's joining component k: log(αₖ + the others there), or βₖ · xᵢ for experts."""
    if not target.experts:
        return math.log(target.concentration[k] + n_others)
    total = 0.0
    for term in range(len(target.design)):
        total += state.coefficients[k, term] * target.design[term, item]
    return total


@compiled
def row_at_quantile(probabilities: FloatArray, column: int, quantile: float) -> int:
    """The row at which a column's running sum reaches ``quantile``."""
    remaining = quantile
    row = 0
    for k in range(len(probabilities) - 1):
        remaining -= probabilities[k, column]
        row += remaining > 0  # Counting is quicker than a branch that cannot be predicted.
    return row
