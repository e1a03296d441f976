"""Agreement between clusters and classes, beside what shuffled classes reach."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import comb, entr
from scipy.stats import hypergeom

from ctrp_wishart.common.thresholds import N_PERMUTATIONS
from ctrp_wishart.errors import InputError

COLUMNS = ["method", "k", "drug_set", "n", "metric", "value", "chance", "p_value"]


def purity(classes: Any, clusters: Any) -> float:
    """The share of items in their cluster's largest class."""
    classes, clusters = (pd.factorize(pd.Series(list(each)))[0] for each in (classes, clusters))
    if len(classes) != len(clusters) or not len(classes) or min(*classes, *clusters) < 0:
        raise InputError("Give one class and one cluster for every item, with none missing.")
    return float(_contingency(classes[None], clusters)[0].max(axis=0).sum() / len(classes))


def inverse_purity(classes: Any, clusters: Any) -> float:
    """The share of items in their class's largest cluster. It rewards few, large clusters."""
    return purity(clusters, classes)


def agreement_table(
    classes: pd.Series,
    clusterings: Mapping[tuple[str, int], pd.Series],
    drug_sets: Mapping[str, pd.Index],
    seed: int,
) -> pd.DataFrame:
    """Score each clustering on every set of drugs that it covers."""
    if classes.nunique() < 2:
        raise InputError("Fewer than two mechanism classes are known. Give them with --drugs.")
    rows, rng = [], np.random.default_rng(seed)
    for set_name, members in drug_sets.items():
        known = classes[members].dropna()
        if known.nunique() < 2:
            continue
        codes = pd.factorize(known)[0]
        arrangements = np.array([codes, *(rng.permutation(codes) for _ in range(N_PERMUTATIONS))])
        for (method, k), labels in clusterings.items():
            if not known.index.isin(labels.index).all():
                continue
            tables = _contingency(arrangements, pd.factorize(labels[known.index])[0])
            for metric, values in _metrics(tables).items():
                p_value = np.mean(values >= values[0] - 1e-12)
                rows.append(
                    (method, k, set_name, len(known), metric, values[0], values[1:].mean(), p_value)
                )
    return pd.DataFrame(rows, columns=COLUMNS)


def _contingency(arrangements: np.ndarray, clusters: np.ndarray) -> np.ndarray:
    shape = len(arrangements), arrangements.max() + 1, clusters.max() + 1
    cells = (np.arange(shape[0])[:, None] * shape[1] + arrangements) * shape[2] + clusters
    return np.bincount(cells.ravel(), minlength=np.prod(shape)).reshape(shape)


def _metrics(tables: np.ndarray) -> dict[str, np.ndarray]:
    """For many tables with the same margins, which share their expected values."""
    classes, clusters, n = tables[0].sum(axis=1), tables[0].sum(axis=0), tables[0].sum()
    entropies = entr(classes / n).sum() + entr(clusters / n).sum()
    counts = np.arange(min(classes.max(), clusters.max()) + 1)[:, None, None]
    chances = np.exp(hypergeom.logpmf(counts, n, classes[:, None], clusters))
    expected = (chances * entr(counts / n)).sum()
    pairs = comb(classes, 2).sum(), comb(clusters, 2).sum()
    expected_pairs = pairs[0] * pairs[1] / comb(n, 2)
    observed_pairs = (tables * (tables - 1) / 2).sum(axis=(1, 2))
    return {
        "purity": tables.max(axis=1).sum(axis=1) / n,
        "inverse_purity": tables.max(axis=2).sum(axis=1) / n,
        "ami": (expected - entr(tables / n).sum(axis=(1, 2))) / max(expected - entropies / 2, 1e-9),
        "ari": (observed_pairs - expected_pairs) / max(sum(pairs) / 2 - expected_pairs, 1e-9),
    }
