"""How much of a clustering survives when the data are resampled."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.metrics.cluster import contingency_matrix

from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.covariances import covariance

_SHARE_OF_DRUGS = 0.8
Resample = tuple[np.ndarray, np.ndarray]


def resample(data: DrugCovariances, rng: np.random.Generator) -> Resample:
    """Matrices, and the drugs to refit on: a bootstrap of the samples, or else 80% of drugs."""
    n = len(data.matrices)
    if data.curves is None:
        return data.matrices, np.sort(rng.permutation(n)[: round(_SHARE_OF_DRUGS * n)])
    samples = rng.integers(data.curves.shape[1], size=data.curves.shape[1])
    matrices, usable = data.matrices.copy(), []
    for drug, curves in enumerate(data.curves):
        if not isinstance(matrix := covariance(curves[samples], data.shrinkage), str):
            matrices[drug] = matrix
            usable.append(drug)
    return matrices, np.array(usable, dtype=int)


def refit_labels(
    estimator: Any, resampled: Resample, covariates: pd.DataFrame | None, seed: int
) -> np.ndarray:
    """Every drug's label under a fit to the resample that knows nothing of the first fit."""
    matrices, kept = resampled
    if covariates is not None:
        covariates = covariates.loc[:, covariates.iloc[kept].nunique() > 1]
    model = clone(estimator).set_params(random_state=seed)
    model.fit(matrices[kept], None if covariates is None else covariates.iloc[kept])
    return model.predict(matrices, covariates)


def cluster_and_drug_stability(
    labels: np.ndarray, refits: list[np.ndarray]
) -> tuple[pd.Series, np.ndarray]:
    """Each cluster's mean Jaccard index with its best match, and how often each drug is in it."""
    clusters, positions = np.unique(labels, return_inverse=True)
    best_jaccards, stays = [], []
    for refit in refits:
        overlap = contingency_matrix(labels, refit)
        jaccard = overlap / (overlap.sum(axis=1, keepdims=True) + overlap.sum(axis=0) - overlap)
        best_jaccards.append(jaccard.max(axis=1))
        stays.append(np.unique(refit)[jaccard.argmax(axis=1)][positions] == refit)
    return pd.Series(np.mean(best_jaccards, axis=0), clusters), np.mean(stays, axis=0)
