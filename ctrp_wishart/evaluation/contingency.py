"""Measures of agreement, for a whole stack of contingency tables at once.

The tables come from shuffling one list of classes, so they share their margins and with them every
expected value. scikit-learn gives the same numbers, but computes those again for each of a thousand
shuffles. Only the cells that hold an item are kept, since there may be a thousand classes and as
many clusters.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import comb, entr, gammaln

from ctrp_wishart.common.types import FloatArray, IntArray

_TINY = 1e-9


class Tables(NamedTuple):
    """The occupied cells of all tables, one table after the other, and the margins."""

    table: IntArray
    class_code: IntArray
    cluster: IntArray
    n_items: IntArray
    class_sizes: IntArray
    cluster_sizes: IntArray


def contingency_tables(arrangements: IntArray, clusters: IntArray) -> Tables:
    """Count the items by class and cluster, once for each row of class codes."""
    class_sizes = np.bincount(arrangements[0])
    cluster_sizes = np.bincount(clusters)
    n_cells = len(class_sizes) * len(cluster_sizes)
    # Integers of 32 bits sort and divide twice as fast as those of 64.
    fitting_type = np.int32 if n_cells < 2**31 else np.int64
    cells: IntArray = (arrangements * len(cluster_sizes) + clusters).astype(fitting_type)
    cells.sort(axis=1)
    starts_a_cell = np.ones(cells.shape, dtype=bool)
    starts_a_cell[:, 1:] = cells[:, 1:] != cells[:, :-1]
    starts = np.flatnonzero(starts_a_cell)

    table = starts // len(clusters)
    occupied = cells.ravel()[starts]
    class_code = occupied // len(cluster_sizes)
    cluster = occupied - class_code * len(cluster_sizes)
    n_items = np.diff(starts, append=cells.size)
    return Tables(table, class_code, cluster, n_items, class_sizes, cluster_sizes)


def purities(tables: Tables) -> FloatArray:
    """The share of items in their cluster's largest class."""
    return _share_in_largest_cells(tables, tables.cluster, len(tables.cluster_sizes))


def inverse_purities(tables: Tables) -> FloatArray:
    """The share of items in the cluster with most of their class."""
    return _share_in_largest_cells(tables, tables.class_code, len(tables.class_sizes))


def adjusted_mutual_information(tables: Tables) -> FloatArray:
    """(MI − E[MI]) / (mean entropy − E[MI]), after Vinh, Epps and Bailey (2010).

    MI = H(classes) + H(clusters) − H(both), and only the last changes with a shuffle. So this is
    (E[H(both)] − H(both)) / (E[H(both)] − mean entropy).
    """
    n = tables.class_sizes.sum()
    entropy_terms = entr(np.arange(n + 1) / n)
    class_entropy = entropy_terms[tables.class_sizes].sum()
    cluster_entropy = entropy_terms[tables.cluster_sizes].sum()
    mean_entropy = (class_entropy + cluster_entropy) / 2
    joint_entropies = np.bincount(tables.table, entropy_terms[tables.n_items])
    expected = _expected_joint_entropy(tables.class_sizes, tables.cluster_sizes)
    scores: FloatArray = (expected - joint_entropies) / max(expected - mean_entropy, _TINY)
    return scores


def adjusted_rand_indices(tables: Tables) -> FloatArray:
    """(pairs − E[pairs]) / (most − E[pairs]), after Hubert and Arabie (1985).

    It counts the pairs of items that share both their class and their cluster.
    """
    class_pairs = comb(tables.class_sizes, 2).sum()
    cluster_pairs = comb(tables.cluster_sizes, 2).sum()
    expected = class_pairs * cluster_pairs / comb(tables.class_sizes.sum(), 2)
    most = (class_pairs + cluster_pairs) / 2
    pairs = np.bincount(tables.table, tables.n_items * (tables.n_items - 1)) / 2
    scores: FloatArray = (pairs - expected) / max(most - expected, _TINY)
    return scores


def _share_in_largest_cells(tables: Tables, group: IntArray, n_groups: int) -> FloatArray:
    """Of each table's items, those in the largest cell of their ``group``: a row or a column."""
    n_tables = tables.table[-1] + 1
    largest = np.zeros(n_tables * n_groups, dtype=tables.n_items.dtype)
    np.maximum.at(largest, tables.table * n_groups + group, tables.n_items)
    shares: FloatArray = largest.reshape(n_tables, n_groups).sum(axis=1) / tables.class_sizes.sum()
    return shares


def _expected_joint_entropy(class_sizes: IntArray, cluster_sizes: IntArray) -> float:
    """Under shuffling, the count in a cell is hypergeometric, and depends on the sizes alone."""
    n = class_sizes.sum()
    in_class, n_classes = np.unique(class_sizes, return_counts=True)
    in_cluster, n_clusters = np.unique(cluster_sizes, return_counts=True)
    in_class = in_class[:, np.newaxis]
    counts = np.arange(min(in_class.max(), in_cluster.max()) + 1)[:, np.newaxis, np.newaxis]
    log_ways = _log_choices(in_class, counts) + _log_choices(n - in_class, in_cluster - counts)
    chances = np.exp(log_ways - _log_choices(n, in_cluster))
    by_sizes = (chances * entr(counts / n)).sum(axis=0)
    return float(n_classes @ by_sizes @ n_clusters)


def _log_choices(n: IntArray, k: IntArray) -> FloatArray:
    """The log of "n choose k", which is −∞ where k is negative or exceeds n."""
    logarithms: FloatArray = gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)
    return logarithms


METRICS = {
    "purity": purities,
    "inverse_purity": inverse_purities,
    "ami": adjusted_mutual_information,
    "ari": adjusted_rand_indices,
}
"""Each measure, by its name in ``agreement.csv``."""
