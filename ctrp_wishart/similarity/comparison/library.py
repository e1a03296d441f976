"""A reference, prepared once for every search and for the choice of a panel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.similarity.comparison.profiles import (
    TINY,
    sensitivity,
    unit_columns,
    without_general,
)

# The mean of fewer drugs is mostly those drugs' own patterns.
_FEWEST_DRUGS_FOR_GENERAL = 8
_RIDGE = 2.0
_N_PATTERNS = 10
_KNEE_PER_DRUG_AND_SAMPLE = 5.0
_LOWEST_KNEE = 2.5
_VARIANCE_FLOOR = 0.1
_SAMPLE_WEIGHT_POWER = -0.25
_DRUGS_PER_BLOCK = 500


@dataclass(frozen=True, eq=False)
class Library:
    """A reference's profiles as arrays, with samples and drugs sorted by name."""

    samples: pd.Index
    drug_ids: pd.Index
    measured: BoolArray
    """(samples, drugs)."""
    general: FloatArray
    """Each sample's mean sensitivity over the drugs."""
    selectivity: FloatArray
    """(samples, drugs): sensitivity beyond the general one, at length 1; zero in gaps."""
    foretold: FloatArray
    """(samples, drugs): each drug's selectivity as the other drugs predict it, gaps included."""
    patterns: FloatArray
    """(samples, patterns) that many drugs share. One of length 1 is to count half."""
    sample_weights: FloatArray
    """Lower for samples that respond erratically."""
    kinship: FloatArray
    """Each drug's correlation with its closest relative, from 0 to 1."""


def build_library(values: pd.DataFrame) -> Library:
    """Prepare a reference's table of samples × drug_id."""
    values = values.sort_index().sort_index(axis="columns")
    numbers = values.to_numpy(dtype=float)
    n_samples, n_drugs = numbers.shape
    measured = np.isfinite(numbers)
    drugs_per_sample = np.maximum(measured.sum(axis=1), 1)
    sensitive = sensitivity(numbers)

    general = np.zeros(n_samples)
    if n_drugs >= _FEWEST_DRUGS_FOR_GENERAL:
        general = sensitive.sum(axis=1) / drugs_per_sample
    residuals = without_general(sensitive, measured, general)
    variances = np.sum(residuals**2, axis=1) / drugs_per_sample
    selectivity = unit_columns(residuals)

    axes, strengths = _principal_axes(selectivity)
    knee = max(_KNEE_PER_DRUG_AND_SAMPLE * n_drugs / n_samples, _LOWEST_KNEE)
    patterns = axes * np.sqrt(strengths / knee)
    return Library(
        samples=values.index,
        drug_ids=values.columns,
        measured=measured,
        general=general,
        selectivity=selectivity,
        foretold=_foretold(selectivity, axes, strengths),
        patterns=patterns[:, :_N_PATTERNS],
        sample_weights=(variances + _VARIANCE_FLOOR) ** _SAMPLE_WEIGHT_POWER,
        kinship=_kinship(selectivity),
    )


def _principal_axes(profiles: FloatArray) -> tuple[FloatArray, FloatArray]:
    """(samples, axes) and each axis's sum of squares, strongest first."""
    n_samples, n_drugs = profiles.shape
    if n_samples > n_drugs:
        axes, singular_values, _ = np.linalg.svd(profiles, full_matrices=False)
        return axes, singular_values**2
    strengths, axes = np.linalg.eigh(profiles @ profiles.T)
    return axes[:, ::-1], np.maximum(strengths[::-1], 0)


def _foretold(profiles: FloatArray, axes: FloatArray, strengths: FloatArray) -> FloatArray:
    """Each drug's ridge regression on all others, from the closed form for leaving one out.

    With A = P Pᵀ + ridge · I, the residual of a column p is ridge · A⁻¹p / (1 − pᵀA⁻¹p).
    """
    solved = (axes / (strengths + _RIDGE)) @ (axes.T @ profiles)
    leverages = np.einsum("ij,ij->j", profiles, solved)
    foretold: FloatArray = profiles - _RIDGE * solved / np.maximum(1 - leverages, TINY)
    return foretold


def _kinship(selectivity: FloatArray) -> FloatArray:
    """Works in blocks, since a table of drugs × drugs would not fit for a large reference."""
    profiles = selectivity.astype(np.float32)
    n_drugs = profiles.shape[1]
    kinship = np.zeros(n_drugs)
    for start in range(0, n_drugs, _DRUGS_PER_BLOCK):
        block = slice(start, start + _DRUGS_PER_BLOCK)
        correlations = profiles[:, block].T @ profiles
        np.fill_diagonal(correlations[:, block], 0)
        kinship[block] = correlations.max(axis=1)
    return kinship
