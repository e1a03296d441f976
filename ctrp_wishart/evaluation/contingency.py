"""Measures of agreement, for a whole stack of contingency tables at once.

A stack has the shape (arrangements, classes, clusters). Its tables come from shuffling one list of
classes, so they share their margins and with them every expected value. scikit-learn gives the
same numbers, but computes those again for each of a thousand shuffles.
"""

import numpy as np
from scipy.special import comb, entr
from scipy.stats import hypergeom

from ctrp_wishart.common.types import FloatArray, IntArray

_CLASS_AXIS = 1
_CLUSTER_AXIS = 2
_TABLE_AXES = (_CLASS_AXIS, _CLUSTER_AXIS)
_TINY = 1e-9


def contingency_tables(arrangements: IntArray, clusters: IntArray) -> IntArray:
    """Count the items by class and cluster, once for each row of class codes."""
    n_tables = len(arrangements)
    shape = (n_tables, arrangements.max() + 1, clusters.max() + 1)
    table_numbers = np.arange(n_tables)[:, np.newaxis]
    cells = np.ravel_multi_index((table_numbers, arrangements, clusters), shape)
    return np.bincount(cells.ravel(), minlength=np.prod(shape)).reshape(shape)


def purities(tables: IntArray) -> FloatArray:
    """The share of items in their cluster's largest class."""
    in_largest_class = tables.max(axis=_CLASS_AXIS).sum(axis=1)
    shares: FloatArray = in_largest_class / tables[0].sum()
    return shares


def inverse_purities(tables: IntArray) -> FloatArray:
    """The share of items in the cluster with most of their class."""
    return purities(tables.swapaxes(_CLASS_AXIS, _CLUSTER_AXIS))


def adjusted_mutual_information(tables: IntArray) -> FloatArray:
    """(MI − E[MI]) / (mean entropy − E[MI]), after Vinh, Epps and Bailey (2010).

    MI = H(classes) + H(clusters) − H(both), and only the last changes with a shuffle. So this is
    (E[H(both)] − H(both)) / (E[H(both)] − mean entropy).
    """
    class_sizes, cluster_sizes = _margins(tables)
    n = class_sizes.sum()
    mean_entropy = (entr(class_sizes / n).sum() + entr(cluster_sizes / n).sum()) / 2
    joint_entropies = entr(tables / n).sum(axis=_TABLE_AXES)

    # Under shuffling, the count in each cell is hypergeometric.
    largest_count = min(class_sizes.max(), cluster_sizes.max())
    counts = np.arange(largest_count + 1)[:, np.newaxis, np.newaxis]
    chances = np.exp(hypergeom.logpmf(counts, n, class_sizes[:, np.newaxis], cluster_sizes))
    expected = (chances * entr(counts / n)).sum()

    scores: FloatArray = (expected - joint_entropies) / max(expected - mean_entropy, _TINY)
    return scores


def adjusted_rand_indices(tables: IntArray) -> FloatArray:
    """(pairs − E[pairs]) / (most − E[pairs]), after Hubert and Arabie (1985).

    It counts the pairs of items that share both their class and their cluster.
    """
    class_sizes, cluster_sizes = _margins(tables)
    class_pairs = comb(class_sizes, 2).sum()
    cluster_pairs = comb(cluster_sizes, 2).sum()
    expected = class_pairs * cluster_pairs / comb(class_sizes.sum(), 2)
    most = (class_pairs + cluster_pairs) / 2
    pairs = (tables * (tables - 1) / 2).sum(axis=_TABLE_AXES)
    scores: FloatArray = (pairs - expected) / max(most - expected, _TINY)
    return scores


def _margins(tables: IntArray) -> tuple[IntArray, IntArray]:
    """The sizes of the classes and of the clusters."""
    first = tables[0]
    return first.sum(axis=1), first.sum(axis=0)


METRICS = {
    "purity": purities,
    "inverse_purity": inverse_purities,
    "ami": adjusted_mutual_information,
    "ari": adjusted_rand_indices,
}
"""Each measure, by its name in ``agreement.csv``."""
