"""Every view of how alike drugs are that the data allow. No annotation is used."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.similarity.combination import (
    combine_dose_shape,
    combine_selectivity,
    structure_kernel,
    target_kernel,
)
from ctrp_wishart.similarity.correlation import correlation_view, count_shared_samples
from ctrp_wishart.similarity.dose_shape import dose_shape_view
from ctrp_wishart.similarity.selectivity import Selectivity
from ctrp_wishart.similarity.structure import structure_view


@dataclass(frozen=True)
class Similarity:
    """Scores for every pair of n drugs, in the order of the drug table."""

    views: dict[str, FloatArray]
    """(n, n) scores by name, higher for more alike. There is always "combined", and where the data
    allow "dose_shape", "auc_correlation", "selectivity", "without_structure" and "structure"."""
    shared_samples: IntArray | None
    """(n, n) numbers of samples measured with both drugs; None for ready-made matrices."""

    def among(self, positions: IntArray) -> Self:
        """The scores of the drugs at these positions alone."""
        if np.array_equal(positions, np.arange(len(self.views["combined"]))):
            return self
        pairs = np.ix_(positions, positions)
        # Two names may stand for one array, which is then copied once.
        distinct = {id(scores): scores for scores in self.views.values()}
        narrowed = {key: scores[pairs] for key, scores in distinct.items()}
        views = {name: narrowed[id(scores)] for name, scores in self.views.items()}
        shared = None if self.shared_samples is None else self.shared_samples[pairs]
        return type(self)(views, shared)


class ProfileScorer:
    """Scores all pairs of drugs from their profiles, and again from resampled samples.

    ``values`` is samples × drugs: lower is more sensitive, and NaN is not measured. ``drugs`` has
    a row for each of its columns. Only its column ``smiles`` is read, if there is one.
    """

    def __init__(self, values: pd.DataFrame, drugs: pd.DataFrame) -> None:
        self._values = values
        self._selectivity = Selectivity.of(values)
        self._structure = structure_view(drugs)
        self._structure_kernel = structure_kernel(self._structure)
        self.typical_samples = self._selectivity.typical_samples

    def similarity(self) -> Similarity:
        """Each view, and their combination."""
        selectivity = self._selectivity.view()
        views = {"auc_correlation": correlation_view(self._values), "selectivity": selectivity}
        if self._structure is not None:
            # Shows how much of the combination's merit comes from the screen alone.
            views["without_structure"] = selectivity
            views["structure"] = self._structure
        views["combined"] = combine_selectivity(selectivity, self._structure_kernel)
        return Similarity(views, count_shared_samples(self._values))

    def target_kernel(self, similarity: Similarity) -> FloatArray:
        """The kernel to learn targets with, from what ``similarity()`` gave."""
        views = similarity.views
        return target_kernel(views["combined"], views["selectivity"], self._structure_kernel)

    def resampled(self, n_resamples: int, rng: np.random.Generator) -> Iterator[FloatArray]:
        """The combined scores from each of some bootstraps of the samples, in single precision."""
        structure = self._structure_kernel
        if structure is not None:
            structure = structure.astype(np.float32)
        for _ in range(n_resamples):
            yield combine_selectivity(self._selectivity.resampled(rng).view(), structure)


def matrix_similarity(matrices: FloatArray, drugs: pd.DataFrame) -> Similarity:
    """Score every pair of drugs from dose-dose covariances, and from SMILES if there are any."""
    views = {"dose_shape": dose_shape_view(matrices)}
    structure = structure_view(drugs)
    if structure is not None:
        views["structure"] = structure
    views["combined"] = combine_dose_shape(views["dose_shape"], structure_kernel(structure))
    return Similarity(views, shared_samples=None)
