"""Agreement between clusters and classes, beside what shuffled classes reach."""

from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from ctrp_wishart.common.thresholds import N_PERMUTATIONS
from ctrp_wishart.common.types import IntArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.contingency import METRICS, contingency_tables, purities

COLUMNS = ["method", "k", "drug_set", "n", "metric", "value", "chance", "p_value"]

# A shuffle that ties with the observed value must count, however the two were rounded.
_ROUNDING = 1e-12


def purity(classes: Iterable[Hashable], clusters: Iterable[Hashable]) -> float:
    """Compute the share of items that belong to their cluster's largest class.

    Purity rewards many small clusters, and reaches 1 when every item is alone. Read it together
    with `inverse_purity`.

    Parameters
    ----------
    classes : iterable of str or int
        Each item's known class.
    clusters : iterable of str or int
        Each item's cluster, in the same order.

    Returns
    -------
    float
        Above 0, and 1 when no cluster mixes classes.

    Raises
    ------
    InputError
        If the two differ in length, are empty, or have a missing value.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> cw.purity(["EGFR", "EGFR", "MEK", "MEK"], [1, 1, 1, 2])
    0.75
    """
    class_codes = _codes(classes)
    cluster_codes = _codes(clusters)
    is_paired = len(class_codes) == len(cluster_codes) > 0
    if not is_paired or (class_codes < 0).any() or (cluster_codes < 0).any():
        raise InputError("Give one class and one cluster for every item, with none missing.")
    tables = contingency_tables(class_codes[np.newaxis], cluster_codes)
    return float(purities(tables)[0])


def inverse_purity(classes: Iterable[Hashable], clusters: Iterable[Hashable]) -> float:
    """Compute the share of items that lie in the cluster with most of their class.

    Inverse purity rewards few large clusters, and reaches 1 when all items are in one. Read it
    together with `purity`.

    Parameters
    ----------
    classes : iterable of str or int
        Each item's known class.
    clusters : iterable of str or int
        Each item's cluster, in the same order.

    Returns
    -------
    float
        Above 0, and 1 when no class is split.

    Raises
    ------
    InputError
        If the two differ in length, are empty, or have a missing value.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> cw.inverse_purity(["EGFR", "EGFR", "MEK", "MEK"], [1, 1, 1, 1])
    1.0
    """
    return purity(classes=clusters, clusters=classes)


def agreement_table(
    classes: pd.Series,
    clusterings: Mapping[tuple[str, int], pd.Series],
    drug_sets: Mapping[str, pd.Index],
    seed: int,
) -> pd.DataFrame:
    """Score each clustering on every set of drugs that it covers, in a table of ``COLUMNS``.

    ``classes`` and the clusterings, which are keyed by method and K, are indexed by drug_id. Drugs
    without a class are not scored. ``seed`` fixes the shuffles behind ``chance`` and ``p_value``.
    """
    if classes.nunique() < 2:
        raise InputError("Fewer than two mechanism classes are known. Give them with --drugs.")
    rng = np.random.default_rng(seed)
    rows = []
    for set_name, members in drug_sets.items():
        known = classes[members].dropna()
        if known.nunique() < 2:
            continue
        arrangements = _true_then_shuffled(_codes(known), rng)
        for (method, k), labels in clusterings.items():
            positions = labels.index.get_indexer(known.index)
            if (positions < 0).any():
                continue
            clusters, _ = pd.factorize(labels.to_numpy()[positions])
            tables = contingency_tables(arrangements, clusters)
            for metric, compute in METRICS.items():
                values = compute(tables)
                observed = values[0]
                chance = values[1:].mean()
                # The true arrangement counts as one of the shuffles, so p is never zero.
                p_value = np.mean(values >= observed - _ROUNDING)
                rows.append((method, k, set_name, len(known), metric, observed, chance, p_value))
    return pd.DataFrame(rows, columns=COLUMNS)


def _codes(labels: Iterable[Hashable]) -> IntArray:
    """The labels as numbers from 0, and −1 where missing."""
    codes, _ = pd.factorize(pd.Series(list(labels)))
    return codes


def _true_then_shuffled(codes: IntArray, rng: np.random.Generator) -> IntArray:
    shuffles = [rng.permutation(codes) for _ in range(N_PERMUTATIONS)]
    return np.array([codes, *shuffles])
