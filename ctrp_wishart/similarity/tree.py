"""The tree of all drugs, cut into a given number of clusters."""

from collections.abc import Iterable

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import squareform

from ctrp_wishart.common.types import FloatArray, IntArray


def cut_among(scores: FloatArray, chosen: IntArray, ks: Iterable[int]) -> dict[int, IntArray]:
    """For each K, the labels of the drugs at the positions ``chosen``."""
    distances = np.maximum(1 - squareform(scores[np.ix_(chosen, chosen)], checks=False), 0)
    tree = linkage(np.sqrt(distances), "ward")
    return {k: cut_tree(tree, k).ravel() for k in ks if k <= len(chosen)}
