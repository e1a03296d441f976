"""How well each cluster of one fit, and each drug's place in it, survives resampling."""

from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.resampling import refit_to_resamples
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.evaluation.stability import cluster_and_drug_stability
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.records.settings import Settings


@dataclass(frozen=True, eq=False)
class ClusterStability:
    """The stability of one fit's clusters and drugs."""

    by_cluster: pd.Series | None
    """Each occupied cluster's mean Jaccard index with its best match, by label from 0."""
    by_drug: pd.DataFrame | None
    """As ``Results.drug_stability``."""
    skipped: dict[str, str]


def measure_cluster_stability(
    data: DrugCovariances,
    model: WishartEstimator,
    covariates: pd.DataFrame,
    settings: Settings,
    fitter: Fitter,
) -> ClusterStability:
    """Refit ``model`` to resampled data, with the covariates if it takes any."""
    steps = OptionalSteps()
    refits = steps.attempt(
        "drug_stability",
        refit_to_resamples,
        data,
        [model],
        covariates if model.uses_covariates else None,
        settings,
        fitter,
        activity="Resampling the clusters",
    )
    if refits is None:
        return ClusterStability(by_cluster=None, by_drug=None, skipped=steps.skipped)

    [labellings] = refits
    by_cluster, share_staying = cluster_and_drug_stability(model.labels_, labellings)
    by_drug = data.drugs[["name"]].assign(stability=share_staying).reset_index()
    return ClusterStability(by_cluster, by_drug, steps.skipped)
