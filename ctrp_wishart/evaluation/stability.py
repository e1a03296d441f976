"""How much of a clustering survives when the data are resampled."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.metrics.cluster import contingency_matrix

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.covariances import covariance
from ctrp_wishart.models.base import WishartEstimator

_SHARE_OF_DRUGS = 0.8


class Resample(NamedTuple):
    """One perturbed copy of the data."""

    matrices: FloatArray
    """A matrix for every drug."""
    kept: IntArray
    """The positions of the drugs to refit on."""


def resample(data: DrugCovariances, rng: np.random.Generator) -> Resample:
    """A bootstrap of the samples where there are curves, and otherwise 80% of the drugs."""
    if data.curves is None:
        n_drugs = len(data.matrices)
        chosen = rng.permutation(n_drugs)[: round(_SHARE_OF_DRUGS * n_drugs)]
        return Resample(data.matrices, kept=np.sort(chosen))

    n_samples = data.curves.shape[1]
    samples = rng.integers(n_samples, size=n_samples)
    matrices = data.matrices.copy()
    kept = []
    for drug, curves in enumerate(data.curves):
        matrix = covariance(curves[samples], data.shrinkage)
        # A drug that these samples give no covariance keeps its own, and stays out of the refit.
        if isinstance(matrix, np.ndarray):
            matrices[drug] = matrix
            kept.append(drug)
    return Resample(matrices, kept=np.array(kept, dtype=int))


def refit_labels(
    estimator: WishartEstimator, resampled: Resample, covariates: pd.DataFrame | None, seed: int
) -> IntArray:
    """Every drug's label under a fit to the resample that knows nothing of the first fit."""
    matrices, kept = resampled
    kept_covariates = None
    if covariates is not None:
        # A covariate that is constant among the kept drugs cannot be fitted.
        varies = covariates.iloc[kept].nunique() > 1
        covariates = covariates.loc[:, varies]
        kept_covariates = covariates.iloc[kept]
    model: WishartEstimator = clone(estimator).set_params(random_state=seed)
    model.fit(matrices[kept], kept_covariates)
    return model.predict(matrices, covariates)


def cluster_and_drug_stability(
    labels: IntArray, refits: list[IntArray]
) -> tuple[pd.Series, FloatArray]:
    """Each cluster's mean Jaccard index with its best match, and how often each drug is in that.

    ``labels`` are those of the first fit, and each of ``refits`` labels the same drugs. The measure
    for clusters is Hennig's (2007).
    """
    clusters, cluster_of_drug = np.unique(labels, return_inverse=True)
    best_jaccards = []
    stays = []
    for refit in refits:
        in_both = contingency_matrix(labels, refit)  # First clusters × the refit's.
        in_either = in_both.sum(axis=1, keepdims=True) + in_both.sum(axis=0) - in_both
        jaccard = in_both / in_either
        best_jaccards.append(jaccard.max(axis=1))
        best_match = np.unique(refit)[jaccard.argmax(axis=1)]
        stays.append(refit == best_match[cluster_of_drug])
    by_cluster = pd.Series(np.mean(best_jaccards, axis=0), index=clusters)
    by_drug = np.mean(stays, axis=0)
    return by_cluster, by_drug
