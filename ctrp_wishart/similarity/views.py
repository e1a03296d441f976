"""Every view of how alike drugs are that the data allow. No annotation is used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.similarity.combination import combine_views
from ctrp_wishart.similarity.correlation import correlation_view, count_shared_samples
from ctrp_wishart.similarity.dose_shape import dose_shape_view
from ctrp_wishart.similarity.selectivity import selectivity_view
from ctrp_wishart.similarity.structure import structure_view


@dataclass(frozen=True)
class Similarity:
    """Scores for every pair of n drugs, in the order of the drug table."""

    views: dict[str, FloatArray]
    """(n, n) scores by name, higher for more alike. There is always "combined", and where the data
    allow "dose_shape", "auc_correlation", "selectivity", "without_structure" and "structure"."""
    shared_samples: IntArray | None
    """(n, n) numbers of samples measured with both drugs; None for ready-made matrices."""

    def among(self, positions: IntArray) -> "Similarity":
        """The scores of the drugs at these positions alone."""
        pairs = np.ix_(positions, positions)
        views = {name: scores[pairs] for name, scores in self.views.items()}
        shared = None if self.shared_samples is None else self.shared_samples[pairs]
        return Similarity(views, shared)


def drug_similarity(
    values: pd.DataFrame | None,
    drugs: pd.DataFrame,
    *,
    curves: FloatArray | None = None,
    matrices: FloatArray | None = None,
) -> Similarity:
    """Score every pair of drugs in each view, and in their combination.

    Parameters
    ----------
    values : DataFrame or None
        Samples × drugs, such as AUC: lower is more sensitive, and NaN is not measured. The columns
        are in the order of ``drugs``. None only for ready-made matrices.
    drugs : DataFrame
        One row per drug. Only the column ``smiles`` is read, if there is one.
    curves : ndarray of shape (drugs, samples, doses), optional
        The responses behind ``values``, which sharpen the view of selectivity.
    matrices : ndarray of shape (drugs, doses, doses), optional
        Dose-dose covariances, which add the view of dose shape.
    """
    if values is None and matrices is None:
        raise InputError("Comparing drugs needs responses per sample, or covariance matrices.")
    views: dict[str, FloatArray] = {}
    shared_samples = None
    if matrices is not None:
        views["dose_shape"] = dose_shape_view(matrices)
    if values is not None:
        shared_samples = count_shared_samples(values)
        views["auc_correlation"] = correlation_view(values)
        views["selectivity"] = selectivity_view(values, curves, matrices)

    structure = structure_view(drugs)
    if structure is not None:
        if values is not None:
            # Shows how much of the combination's merit comes from the screen alone.
            views["without_structure"] = combine_views(views)
        views["structure"] = structure

    views["combined"] = combine_views(views)
    return Similarity(views, shared_samples)
