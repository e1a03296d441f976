"""Scores of compounds against every reference drug, on one set of samples."""

import numpy as np

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.similarity.comparison.library import Library, unit_columns, without_general

FEWEST_SHARED_SAMPLES = 15
"""A compound and a reference drug are compared only if they share this many samples."""


class Scorer:
    """The reference as it looks on the samples at the positions ``rows``."""

    def __init__(self, library: Library, rows: IntArray) -> None:
        self.rows = rows
        measured = library.measured[rows]
        general = library.general[rows]
        selectivity = without_general(library.selectivity[rows], measured, general)
        self.templates = unit_columns(selectivity)
        self.shared_samples = measured.sum(axis=0)
        self.comparable = self.shared_samples >= FEWEST_SHARED_SAMPLES
        self.comparable &= self.templates.any(axis=0)
        centred = general - general.mean()
        self._trends = unit_columns(np.column_stack([np.ones(len(rows)), centred]))

    def selectivity(self, profiles: FloatArray) -> FloatArray:
        """Columns without gaps, less their mean and the general sensitivity, at length 1."""
        return unit_columns(profiles - self._trends @ (self._trends.T @ profiles))

    def scores(self, profiles: FloatArray) -> FloatArray:
        """(columns of ``profiles``, reference drugs); −∞ for a drug that is not comparable."""
        scores = self.selectivity(profiles).T @ self.templates
        scores[:, ~self.comparable] = -np.inf
        return scores

    def rough_scores(self, profiles: FloatArray) -> FloatArray:
        """The scores of the comparable drugs alone, in single precision, which is twice as fast."""
        queries = self.selectivity(profiles).astype(np.float32)
        scores: FloatArray = queries.T @ self.templates.astype(np.float32)[:, self.comparable]
        return scores
