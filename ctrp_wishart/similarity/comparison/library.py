"""A reference, prepared once for every search and for the choice of a panel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray

TINY = 1e-9

_LARGEST_Z = 8.0
_TAIL_RATE = 0.1
# The mean of fewer drugs is mostly those drugs' own patterns.
_FEWEST_DRUGS_FOR_GENERAL = 8
_DRUGS_PER_BLOCK = 500


@dataclass(frozen=True, eq=False)
class Library:
    """A reference's profiles as arrays. Samples and drugs are sorted, so their order is idle."""

    samples: pd.Index
    drug_ids: pd.Index
    measured: BoolArray
    """(samples, drugs)."""
    general: FloatArray
    """Each sample's mean sensitivity over the drugs."""
    selectivity: FloatArray
    """(samples, drugs): sensitivity beyond the general one; zero where not measured."""
    kinship: FloatArray
    """Each drug's correlation with its closest relative, from 0 to 1."""


def build_library(values: pd.DataFrame) -> Library:
    """Prepare a reference's table of samples × drug_id."""
    values = values.sort_index().sort_index(axis="columns")
    numbers = values.to_numpy(dtype=float)
    measured = np.isfinite(numbers)
    sensitive = sensitivity(numbers)

    general = np.zeros(len(values))
    if values.shape[1] >= _FEWEST_DRUGS_FOR_GENERAL:
        general = sensitive.sum(axis=1) / np.maximum(measured.sum(axis=1), 1)
    selectivity = without_general(sensitive, measured, general)
    kinship = _kinship(selectivity)
    return Library(values.index, values.columns, measured, general, selectivity, kinship)


def sensitivity(values: FloatArray) -> FloatArray:
    """Each column's z-scores with the sensitive tail stretched: higher is more sensitive.

    Gaps become zero. The unit and the origin of a column make no difference.
    """
    stretched = np.exp(-_TAIL_RATE * _z_scores(values))
    return _z_scores(np.where(np.isfinite(values), stretched, np.nan))


def without_general(profiles: FloatArray, measured: BoolArray, general: FloatArray) -> FloatArray:
    """Each column's residuals from a straight line in ``general``, fitted on its own samples.

    ``profiles`` is zero where ``measured`` is false, and so is the result.
    """
    present = measured.astype(float)
    counts = np.maximum(present.sum(axis=0), 1)
    means = profiles.sum(axis=0) / counts
    general_means = general @ present / counts
    products = general @ profiles - counts * general_means * means
    squares = general**2 @ present - counts * general_means**2
    slopes = products / np.maximum(squares, TINY)

    fitted = np.outer(general, slopes)
    fitted += means - slopes * general_means
    fitted *= present
    residuals: FloatArray = profiles - fitted
    return residuals


def unit_columns(profiles: FloatArray) -> FloatArray:
    """The columns at length 1. One that holds nothing but rounding error becomes zero."""
    squares = np.einsum("ij,ij->j", profiles, profiles)
    lengths = np.where(squares > TINY, np.sqrt(squares), np.inf)
    scaled: FloatArray = profiles / lengths
    return scaled


def _z_scores(values: FloatArray) -> FloatArray:
    measured = np.isfinite(values)
    counts = np.maximum(measured.sum(axis=0), 1)
    filled = np.where(measured, values, 0)
    # At a common size, one threshold tells a constant column in any unit.
    sizes = np.abs(filled).max(axis=0, initial=0)
    filled = filled / np.where(sizes > 0, sizes, 1)
    centred = (filled - filled.sum(axis=0) / counts) * measured
    spreads = np.sqrt((centred**2).sum(axis=0) / counts)
    z_scores: FloatArray = centred / np.where(spreads > TINY, spreads, np.inf)
    return z_scores.clip(-_LARGEST_Z, _LARGEST_Z)


def _kinship(selectivity: FloatArray) -> FloatArray:
    """Works in blocks, since a table of drugs × drugs would not fit for a large reference."""
    profiles = unit_columns(selectivity).astype(np.float32)
    n_drugs = profiles.shape[1]
    kinship = np.zeros(n_drugs)
    for start in range(0, n_drugs, _DRUGS_PER_BLOCK):
        block = slice(start, start + _DRUGS_PER_BLOCK)
        correlations = profiles[:, block].T @ profiles
        np.fill_diagonal(correlations[:, block], 0)
        kinship[block] = correlations.max(axis=1)
    return kinship
