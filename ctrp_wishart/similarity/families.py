"""Families of drugs that act alike, and coarser clusters, as cuts of one tree.

The tree is that of average linkage: it joins the two groups whose drugs have the highest mean
score, until one is left.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from ctrp_wishart.common.types import FloatArray, IntArray

# Two groups are one family if their mean score reaches this, and also so many standard errors of a
# correlation between unrelated drugs. The second bar is the higher one below 178 samples.
_LEAST_SCORE = 0.15
_LEAST_STANDARD_ERRORS = 2.0


def drug_tree(scores: FloatArray) -> FloatArray:
    """The scipy linkage of (n, n) scores, with 1 − score as the distance."""
    distances = np.subtract(1, squareform(scores, checks=False), dtype=float)
    np.maximum(distances, 0, out=distances)
    tree: FloatArray = linkage(distances, "average")
    return tree


def family_labels(tree: FloatArray, typical_samples: float) -> IntArray:
    """Each drug's group, counted from 0 for the largest. A drug without a family is alone.

    ``typical_samples`` is the number of samples that most scores rest on.
    """
    least_score = max(_LEAST_SCORE, _LEAST_STANDARD_ERRORS / np.sqrt(typical_samples))
    return _by_falling_size(fcluster(tree, 1 - least_score, "distance"))


def cut_among(tree: FloatArray, chosen: IntArray, ks: Iterable[int]) -> dict[int, IntArray]:
    """By K, the labels of the ``chosen`` leaves where the tree has exactly K groups of them.

    A K above the number of chosen leaves is left out.
    """
    wanted = set(ks)
    n_leaves = len(tree) + 1
    node_of_drug = chosen.copy()
    n_groups = len(chosen)
    cuts = {}
    for node, (left, right, _height, _size) in enumerate(tree, start=n_leaves):
        if n_groups in wanted and n_groups not in cuts:
            cuts[n_groups] = _by_falling_size(node_of_drug)
        in_left = node_of_drug == left
        in_right = node_of_drug == right
        node_of_drug[in_left | in_right] = node
        if in_left.any() and in_right.any():
            n_groups -= 1
    if n_groups in wanted:
        cuts[n_groups] = _by_falling_size(node_of_drug)
    return dict(sorted(cuts.items()))


def _by_falling_size(labels: IntArray) -> IntArray:
    """The same groups, counted from 0 for the largest; equal ones in order of appearance."""
    codes, _ = pd.factorize(labels)
    largest_first = np.argsort(-np.bincount(codes), kind="stable")
    return np.argsort(largest_first)[codes]
