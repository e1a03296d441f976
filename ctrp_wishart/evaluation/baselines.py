"""Hierarchical clusterings of AUC, which any model should beat to be worth its trouble."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.similarity.correlation import correlation_view
from ctrp_wishart.similarity.families import cut_among

# The paper's trimming: the tolerated share of gaps starts here, and falls by step / round.
_FIRST_TOLERANCE = 0.3
_FIRST_STEP = 0.05
# Above zero, so that rows and columns without gaps always stay.
_LAST_TOLERANCE = 1e-9
_SMALLEST_BLOCK = 3


def require_auc(data: DrugCovariances) -> pd.DataFrame:
    """The table of samples × drugs, or an ``InputError`` where the data have none."""
    if data.auc is None:
        raise InputError("Ready-made matrices hold no responses per sample, so there is no AUC.")
    return data.auc


def complete_auc_block(data: DrugCovariances) -> pd.DataFrame:
    """The paper's block of experiments × drugs without gaps, standardised per drug."""
    auc = require_auc(data) if data.auc_by_experiment is None else data.auc_by_experiment
    block = _trimmed_until_complete(auc)
    block = block.loc[:, block.std() > 0]
    if min(block.shape) < _SMALLEST_BLOCK:
        raise InputError("The AUC table has no block without gaps of three drugs and samples.")
    return (block - block.mean()) / block.std()


def correlation_tree(data: DrugCovariances) -> FloatArray:
    """Ward's linkage of all drugs, at the distance √(2 − 2r) for a correlation r of AUC."""
    correlations = squareform(correlation_view(require_auc(data)), checks=False)
    distances = np.sqrt(np.maximum(2 - 2 * correlations, 0))
    tree: FloatArray = linkage(distances, "ward")
    return tree


def cut(
    method: str, tree: FloatArray, drugs: pd.Index, ks: Iterable[int]
) -> dict[tuple[str, int], pd.Series]:
    """Each drug's cluster, from 0, by (method, K), for every K that there are enough drugs for.

    ``tree`` is a scipy linkage whose leaves are ``drugs``.
    """
    possible = [k for k in ks if k <= len(drugs)]
    cuts = cut_among(tree, np.arange(len(drugs)), possible)
    # Clusters are numbered in the order of their first drugs.
    return {(method, k): pd.Series(pd.factorize(cuts[k])[0], index=drugs) for k in possible}


def _trimmed_until_complete(block: pd.DataFrame) -> pd.DataFrame:
    """Drop the drugs and then the samples with most gaps, ever more strictly."""
    tolerance = _FIRST_TOLERANCE
    round_number = 0
    is_gap = block.isna().to_numpy()
    samples = np.arange(block.shape[0])
    drugs = np.arange(block.shape[1])
    while is_gap.any():
        round_number += 1
        step = _FIRST_STEP / round_number
        tolerance -= step
        keeps_drug = is_gap.mean(axis=0) < max(tolerance, _LAST_TOLERANCE)
        drugs = drugs[keeps_drug]
        is_gap = is_gap[:, keeps_drug]
        if len(drugs) == 0:
            break
        keeps_sample = is_gap.mean(axis=1) < max(tolerance - step, _LAST_TOLERANCE)
        samples = samples[keeps_sample]
        is_gap = is_gap[keeps_sample]
    return block.iloc[samples, drugs]
