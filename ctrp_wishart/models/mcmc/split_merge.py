"""The split-merge move, which takes many items to other clusters in one step.

Pick two or three components and an order of the items, both at random and without regard to the
labels. Empty those components, and deal their items back one by one. The result may split a
cluster, merge two, or redraw a border. ν and β are held; Σ and a mixture's weights are
integrated out.

Derivation
----------
Given the items dealt before it, the t-th item joins component k with the weight::

    wₜ(k)  =  prior odds of k · evidence(cluster k with the item) / evidence(cluster k so far)

and so with probability wₜ(k) / Zₜ, where the normaliser is Zₜ = ∑ₖ wₜ(k). A whole deal z is
proposed with probability::

    q(z)  =  ∏ₜ wₜ(zₜ) / ∏ₜ Zₜ(z)

In ∏ₜ wₜ(zₜ) the evidences telescope, leaving that of each full cluster over that of an empty one.
The prior odds multiply to the labels' prior: ∏ₖ Γ(αₖ + nₖ) / Γ(αₖ) in a mixture, and
∏ᵢ exp(β · xᵢ) for experts. So this product is the posterior p(z), up to a constant that all deals
of these items share, and::

    p(z) / q(z)  ∝  ∏ₜ Zₜ(z)

The proposal z′ does not depend on the current deal z, so the Metropolis–Hastings ratio is::

    p(z′) q(z) / (p(z) q(z′))  =  ∏ₜ Zₜ(z′) / ∏ₜ Zₜ(z)

The denominator comes from replaying the current labels in the same order.

Source
------
Dealing items in turn is the sequentially allocated merge-split sampler of Dahl (2003), published
as Dahl and Newcomb (2022), https://doi.org/10.1080/00949655.2021.1998502. Theirs is for an
unbounded number of clusters, and has separate splits and merges. With K fixed, a component may be
empty, so one proposal serves for both.
"""

import math

import numpy as np

from ctrp_wishart.common.types import IntArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.evidence import cluster_evidence
from ctrp_wishart.models.mcmc.label_moves import log_prior_odds, move_item, row_at_quantile
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.numerics import normalise_columns
from ctrp_wishart.models.wishart import COUNT

# With three, one move can merge two clusters and split another.
_FEWEST_COMPONENTS = 2
_MOST_COMPONENTS = 3

# An item's slot is its component's place among those picked, or one of these.
_LEFT_ALONE = -1
_TO_BE_DRAWN = -2


@compiled
def split_merge(target: Target, state: State, rng: np.random.Generator) -> None:
    """Propose one deal, and accept or reject it. The caller must draw Σ and the weights next."""
    components = np.arange(len(state.dof))
    _shuffle(components, rng)
    n_choices = _MOST_COMPONENTS - _FEWEST_COMPONENTS + 1
    n_picked = _FEWEST_COMPONENTS + int(n_choices * rng.random())
    components = components[:n_picked].copy()
    slot_of_component = np.full(len(state.dof), _LEFT_ALONE)
    for slot in range(len(components)):
        slot_of_component[components[slot]] = slot

    order = np.arange(len(state.labels))
    _shuffle(order, rng)
    current = np.empty_like(order)
    proposed = np.empty_like(order)
    for item in range(len(order)):
        current[item] = slot_of_component[state.labels[item]]
        proposed[item] = _LEFT_ALONE if current[item] == _LEFT_ALONE else _TO_BE_DRAWN

    log_proposed = _deal(target, state, components, order, proposed, rng)
    log_current = _deal(target, state, components, order, current, rng)
    if math.log(rng.random()) < log_proposed - log_current:
        for item in range(len(order)):
            if proposed[item] != current[item]:
                move_item(target, state, item, components[proposed[item]])


@compiled
def _deal(
    target: Target,
    state: State,
    components: IntArray,
    order: IntArray,
    slots: IntArray,
    rng: np.random.Generator,
) -> float:
    """Deal the items to their ``slots``, filling in those to be drawn. Returns ∑ₜ log Zₜ."""
    n_slots = len(components)
    n_features = len(target.features)
    factor = np.empty((target.p, target.p))
    odds = np.empty((n_slots, 1))
    sums = np.zeros((n_slots, n_features))
    evidence = np.empty(n_slots)
    trial = np.zeros((n_slots, n_features))  # Each cluster as it would be with the item.
    trial_evidence = np.empty(n_slots)
    for slot in range(n_slots):
        evidence[slot] = cluster_evidence(target, sums[slot], state.dof[components[slot]], factor)

    log_normalisers = 0.0
    for item in order:
        if slots[item] == _LEFT_ALONE:
            continue
        for slot in range(n_slots):
            k = components[slot]
            for feature in range(n_features):
                trial[slot, feature] = sums[slot, feature] + target.features[feature, item]
            trial_evidence[slot] = cluster_evidence(target, trial[slot], state.dof[k], factor)
            odds[slot, 0] = trial_evidence[slot] - evidence[slot]
            odds[slot, 0] += log_prior_odds(target, state, k, item, sums[slot, COUNT])
        log_normalisers += normalise_columns(odds)
        if slots[item] == _TO_BE_DRAWN:
            slots[item] = row_at_quantile(odds, 0, rng.random())
        joined = slots[item]
        evidence[joined] = trial_evidence[joined]
        for feature in range(n_features):
            sums[joined, feature] = trial[joined, feature]
    return log_normalisers


@compiled
def _shuffle(values: IntArray, rng: np.random.Generator) -> None:
    """Fisher and Yates's shuffle, in place."""
    for last in range(len(values) - 1, 0, -1):
        other = int(rng.random() * (last + 1))
        values[last], values[other] = values[other], values[last]
