"""Two exact moves that change many labels at once: a jump between modes, and a swap of names.

The jump
--------
An atlas lists modes. Mode a has a weight wₐ and a probability for each item's label, which multiply
to a density qₐ(z). A chain names its components in any order, so each mode's clusters are first
matched to the chain's, by a rule that depends on the labels alone. Let Q(z) = ∑ₐ wₐ qₐ(z).

1. Draw the mode a that the chain is in, with probability wₐ qₐ(z) / Q(z).
2. Draw another mode b, with probability w_b / (1 − wₐ).
3. Draw z′ from q_b, under the names that a was matched to. Reject it unless b is matched to z′
   under the same names, since the way back would be closed.

The way back takes the same steps from b to a, so the odds of the two ways are::

    q(z | z′) / q(z′ | z)  =  Q(z) (1 − wₐ) / (Q(z′) (1 − w_b))

A poor atlas makes jumps rare, and never wrong. Compare Tjelmeland and Hegstad 2001, "Mode jumping
proposals in MCMC", Scandinavian Journal of Statistics 28.
"""

import math
from typing import NamedTuple

import numpy as np

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.compiled import compiled
from ctrp_wishart.models.mcmc.label_moves import row_at_quantile
from ctrp_wishart.models.mcmc.state import State, Target
from ctrp_wishart.models.mcmc.transport import try_labels
from ctrp_wishart.models.numerics import normalise_columns

# How many items of a proposal, on average, take a label at random. So no labels are ruled out.
_STRAY_ITEMS = 0.2
# Below any count of items.
_TAKEN = -1


class Atlas(NamedTuple):
    """The modes that chains jump between."""

    weights: FloatArray
    """(modes,): they sum to 1."""
    membership: FloatArray
    """(modes, K, n): each item's probabilities."""
    log_membership: FloatArray
    """(modes, K, n)."""
    labels: IntArray
    """(modes, n): each item's likeliest cluster."""
    kinds: IntArray
    """(K,): a cluster is only matched to a component of its own kind."""

    @classmethod
    def of(cls, membership: FloatArray, weights: FloatArray, kinds: IntArray) -> "Atlas":
        """From the modes' (modes, K, n) ``membership``, and ``weights`` on any scale."""
        _, n_components, n = membership.shape
        stray = _STRAY_ITEMS / n
        smoothed = np.ascontiguousarray((1 - stray) * membership + stray / n_components)
        labels = smoothed.argmax(axis=1)
        return cls(weights / weights.sum(), smoothed, np.log(smoothed), labels, kinds)


def jump(
    target: Target, state: State, trial: State, atlas: Atlas, rng: np.random.Generator
) -> bool:
    """Propose labels from another of at least two modes. Returns whether they were accepted.

    ``trial`` is scratch space, shaped like ``state``.
    """
    quantiles = rng.random(len(state.labels))
    log_odds_back = _propose(
        atlas, state.labels, trial.labels, rng.random(), rng.random(), quantiles
    )
    if log_odds_back == -np.inf:
        return False
    return try_labels(target, state, trial, log_odds_back, rng)


def swap(target: Target, state: State, trial: State, rng: np.random.Generator) -> bool:
    """Propose that two components trade all their items. Returns whether they did.

    This matters where the prior or a fixed ν tells components apart. It is its own way back.
    """
    names = np.arange(len(state.dof))
    first, second = rng.permutation(names)[:2]
    names[first] = second
    names[second] = first
    trial.labels[:] = names[state.labels]
    return try_labels(target, state, trial, 0.0, rng)


@compiled
def _propose(
    atlas: Atlas,
    labels: IntArray,
    proposed: IntArray,
    source_quantile: float,
    goal_quantile: float,
    quantiles: FloatArray,
) -> float:
    """Fill ``proposed``, and return the log odds of the way back. The quantiles are uniform."""
    n_modes, n_components, _ = atlas.membership.shape
    names = np.empty((n_modes, n_components), dtype=np.int64)
    odds = np.empty((n_modes, 1))
    log_density = _locate(atlas, labels, names, odds)
    source = row_at_quantile(odds, 0, source_quantile)

    for mode in range(n_modes):
        odds[mode, 0] = atlas.weights[mode] / (1 - atlas.weights[source])
    odds[source, 0] = 0.0
    goal = row_at_quantile(odds, 0, goal_quantile)
    membership = atlas.membership[goal]
    for item in range(len(labels)):
        proposed[item] = names[source, row_at_quantile(membership, item, quantiles[item])]

    names_back = np.empty((n_modes, n_components), dtype=np.int64)
    log_density_back = _locate(atlas, proposed, names_back, odds)
    for cluster in range(n_components):
        if names_back[goal, cluster] != names[source, cluster]:
            return -np.inf
    choice_odds = (1 - atlas.weights[source]) / (1 - atlas.weights[goal])
    return log_density - log_density_back + math.log(choice_odds)


@compiled
def _locate(atlas: Atlas, labels: IntArray, names: IntArray, odds: FloatArray) -> float:
    """Return log Q(z). Fills each mode's ``names`` for its clusters, and its share in ``odds``."""
    n_modes, n_components, n = atlas.membership.shape
    shared = np.empty((n_components, n_components), dtype=np.int64)
    cluster_of = np.empty(n_components, dtype=np.int64)
    for mode in range(n_modes):
        shared.fill(0)
        for item in range(n):
            shared[atlas.labels[mode, item], labels[item]] += 1

        # Match the pair that shares the most items, then the best of those left, and so on.
        for _ in range(n_components):
            most = _TAKEN
            best_cluster = best_name = 0
            for cluster in range(n_components):
                for name in range(n_components):
                    if shared[cluster, name] > most and atlas.kinds[cluster] == atlas.kinds[name]:
                        most = shared[cluster, name]
                        best_cluster = cluster
                        best_name = name
            names[mode, best_cluster] = best_name
            cluster_of[best_name] = best_cluster
            for other in range(n_components):
                shared[best_cluster, other] = _TAKEN
                shared[other, best_name] = _TAKEN

        log_density = math.log(atlas.weights[mode])
        for item in range(n):
            log_density += atlas.log_membership[mode, cluster_of[labels[item]], item]
        odds[mode, 0] = log_density
    return normalise_columns(odds)
