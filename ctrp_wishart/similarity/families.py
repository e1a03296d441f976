"""Families of drugs that act alike, and coarser clusters, as cuts of one tree."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from ctrp_wishart.common.types import FloatArray, IntArray

_LEAST_SIMILARITY = 0.15


def family_labels(scores: FloatArray) -> IntArray:
    """Each drug's group, counted from 0 for the largest. A drug without a family is alone."""
    distances = np.maximum(1 - squareform(scores, checks=False), 0)
    groups = fcluster(linkage(distances, "average"), 1 - _LEAST_SIMILARITY, "distance")
    return by_falling_size(groups)


def by_falling_size(labels: IntArray) -> IntArray:
    """The same groups, counted from 0 for the largest; equal ones in order of appearance."""
    codes, _ = pd.factorize(labels)
    largest_first = np.argsort(-np.bincount(codes), kind="stable")
    return np.argsort(largest_first)[codes]
