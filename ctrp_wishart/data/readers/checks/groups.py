"""Measurements in groups, by whole-number codes."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray


def codes_of(column: pd.Series) -> IntArray:
    """A code for each cell of a column from ``texts``; 0 for an empty one."""
    codes: IntArray = np.add(column.cat.codes.to_numpy(), 1, dtype=np.int64)
    return codes


def selection(chosen: BoolArray) -> BoolArray | slice:
    """An index for the chosen measurements, which spares a copy where all are chosen."""
    return slice(None) if chosen.all() else chosen


def crossed(*keys: IntArray) -> IntArray:
    """One code for each combination of the keys' codes that occurs, counting from 0."""
    groups = np.zeros(len(keys[0]), dtype=np.int64)
    for codes in keys:
        groups = pd.factorize(groups * (codes.max(initial=0) + 1) + codes)[0]
    return groups


def group_means(values: FloatArray, among: BoolArray, groups: IntArray) -> FloatArray:
    """For each measurement, the mean of the values ``among`` its group; NaN if it has none."""
    n_groups = groups.max(initial=0) + 1
    sums = np.bincount(groups[among], values[among], n_groups)
    counts = np.bincount(groups[among], minlength=n_groups)
    means = np.divide(sums, counts, out=np.full(n_groups, np.nan), where=counts > 0)
    return np.asarray(means[groups])
