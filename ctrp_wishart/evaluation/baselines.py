"""Hierarchical clusterings of AUC, which any model should beat to be worth its trouble."""

from collections.abc import Iterable
from itertools import count

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.spatial.distance import squareform

from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.similarity.correlation import correlation_view


def require_auc(data: DrugCovariances) -> pd.DataFrame:
    if data.auc is None:
        raise InputError("Ready-made matrices hold no responses per sample, so there is no AUC.")
    return data.auc


def complete_auc_block(data: DrugCovariances) -> pd.DataFrame:
    """The paper's block without gaps, standardised per drug: trim at a falling threshold."""
    block = require_auc(data) if data.auc_by_experiment is None else data.auc_by_experiment
    threshold, rounds = 0.3, count(1)
    while block.isna().any(axis=None):
        step = 0.05 / next(rounds)
        threshold -= step
        block = block.loc[:, block.isna().mean() < max(threshold, 1e-9)]
        block = block[block.isna().mean(axis=1) < max(threshold - step, 1e-9)]
    block = block.loc[:, block.std() > 0]
    if min(block.shape) < 3:
        raise InputError("The AUC table has no block without gaps of three drugs and samples.")
    return (block - block.mean()) / block.std()


def correlation_tree(data: DrugCovariances) -> np.ndarray:
    distances = np.sqrt(np.maximum(2 - 2 * correlation_view(require_auc(data)), 0))
    return linkage(squareform(distances, checks=False), "ward")


def cut(method: str, tree: np.ndarray, drugs: pd.Index, ks: Iterable[int]) -> dict:
    """Labels by (method, K)."""
    possible = [k for k in ks if k <= len(drugs)]
    return {(method, k): pd.Series(cut_tree(tree, k)[:, 0], drugs) for k in possible}
