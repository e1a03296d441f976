"""Scores of compounds against every reference drug, on one set of samples.

    score = tanh(trust · artanh(r))

r is the cosine between the compound's and the drug's selectivity, after patterns that many drugs
share have been damped in both. Trust is near 1 with many samples. With few, it is lower for a drug
that has no relative, since such a profile is mostly noise and would lead by chance alone.
"""

import numpy as np

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.similarity.comparison.library import Library
from ctrp_wishart.similarity.comparison.profiles import TINY, unit_columns, without_general

FEWEST_SHARED_SAMPLES = 15
"""A compound and a reference drug are compared only if they share this many samples."""

_BORROWED_WEIGHT = 0.5
_KINSHIP_FLOOR = 0.1
# With this many samples, trust is the square root of a drug's relative kinship.
_HALFWAY_SAMPLES = 20
_LARGEST_COSINE = 0.9999


class Scorer:
    """The reference as it looks on the samples at the positions ``rows``.

    With ``borrow``, each drug is steadied by what the other drugs predict of it.
    """

    def __init__(self, library: Library, rows: IntArray, borrow: bool = True) -> None:
        self.rows = rows
        measured = library.measured[rows]
        general = library.general[rows]
        centred = general - general.mean()
        self._trends = unit_columns(np.column_stack([np.ones(len(rows)), centred]))
        self._weights = library.sample_weights[rows, np.newaxis]
        self._patterns = library.patterns[rows]
        self._damping = _damping(self._patterns)

        drugs = without_general(library.selectivity[rows], measured, general)
        self.shared_samples = measured.sum(axis=0)
        varies = np.einsum("ij,ij->j", drugs, drugs) > TINY
        self.comparable = varies & (self.shared_samples >= FEWEST_SHARED_SAMPLES)
        if borrow:
            drugs += _BORROWED_WEIGHT * library.foretold[rows]
        self._drugs = self._prepared(drugs[:, self.comparable])

        kinship = library.kinship + _KINSHIP_FLOOR
        power = _HALFWAY_SAMPLES / (_HALFWAY_SAMPLES + len(rows))
        self._trust = (kinship[self.comparable] / kinship.max()) ** power

    def selectivity(self, profiles: FloatArray) -> FloatArray:
        """Columns without gaps, less their mean and the general sensitivity, at length 1."""
        return unit_columns(self._without_trends(profiles))

    def scores(self, profiles: FloatArray) -> FloatArray:
        """(columns of ``profiles``, reference drugs); −∞ for a drug that is not comparable."""
        scores = np.full((profiles.shape[1], len(self.comparable)), -np.inf)
        scores[:, self.comparable] = self.comparable_scores(profiles)
        return scores

    def comparable_scores(self, profiles: FloatArray) -> FloatArray:
        """The scores of the comparable drugs alone, in the precision of ``profiles``."""
        cosines = self._prepared(profiles).T @ _like(profiles, self._drugs)
        fisher_z = np.arctanh(cosines.clip(-_LARGEST_COSINE, _LARGEST_COSINE))
        scores: FloatArray = np.tanh(fisher_z * _like(profiles, self._trust))
        return scores

    def _without_trends(self, profiles: FloatArray) -> FloatArray:
        trends = _like(profiles, self._trends)
        return profiles - trends @ (trends.T @ profiles)

    def _prepared(self, profiles: FloatArray) -> FloatArray:
        weighted = self._without_trends(profiles)
        weighted *= _like(profiles, self._weights)
        amounts = _like(profiles, self._damping) @ weighted
        weighted -= _like(profiles, self._patterns) @ amounts
        return unit_columns(weighted)


def _damping(patterns: FloatArray) -> FloatArray:
    """D such that I − F D = (I + F Fᵀ)^−½, for the patterns F. It needs no samples × samples."""
    strengths, axes = np.linalg.eigh(patterns.T @ patterns)
    roots = np.sqrt(1 + strengths)
    damping: FloatArray = (axes / (roots * (1 + roots))) @ (patterns @ axes).T
    return damping


def _like(model: FloatArray, array: FloatArray) -> FloatArray:
    """``array`` in the precision of ``model``."""
    return array.astype(model.dtype, copy=False)
