"""What the shown clusters look like: sizes, dose shapes, parameters and example curves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.keys import stack_tables
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.analysis.stages.shown import Shown
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.meaning import describe_dose_shape, typical_matrices
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.parameters import named_parameters

_EXAMPLE_SAMPLES = 30
CLUSTER_COLUMNS = ["method", "k", "cluster", "size", "weight", "dof", "stability", "description"]
PARAMETER_COLUMNS = [
    "method",
    "k",
    "parameter",
    "cluster",
    "term",
    "mean",
    "sd",
    "low",
    "high",
    "r_hat",
    "ess_bulk",
    "ess_tail",
]


@dataclass(frozen=True, eq=False)
class ClusterDescriptions:
    """The tables of ``Results`` that have these names."""

    clusters: pd.DataFrame
    parameters: pd.DataFrame
    example_curves: pd.DataFrame | None
    skipped: dict[str, str]


def describe_clusters(
    data: DrugCovariances, shown: Shown, primary_stability: pd.Series | None
) -> ClusterDescriptions:
    """Describe each shown fit. ``primary_stability`` is that of the primary fit's clusters."""
    clusters = {}
    parameters = {}
    for (method, k), model in shown.models.items():
        stability = primary_stability if method == shown.primary else None
        clusters[method, k] = _cluster_table(model, data.dose_labels, stability)
        parameters[method, k] = _parameter_table(model)

    steps = OptionalSteps()
    curves = steps.attempt("example_curves", _example_curves, data, shown.primary_model.labels_)
    return ClusterDescriptions(
        clusters=stack_tables(clusters)[CLUSTER_COLUMNS],
        parameters=stack_tables(parameters).reindex(columns=PARAMETER_COLUMNS),
        example_curves=curves,
        skipped=steps.skipped,
    )


def _cluster_table(
    model: WishartEstimator, dose_labels: list[str], stability: pd.Series | None
) -> pd.DataFrame:
    k = model.n_components
    sizes = np.bincount(model.labels_, minlength=k)
    descriptions = [
        describe_dose_shape(typical, dose_labels) if size else "No drug belongs here."
        for typical, size in zip(typical_matrices(model), sizes, strict=True)
    ]
    table = pd.DataFrame({"cluster": range(1, k + 1)})
    table["size"] = sizes
    table["weight"] = model.weights_
    table["dof"] = model.dof_
    table["stability"] = np.nan if stability is None else stability
    table["description"] = descriptions
    return table


def _parameter_table(model: WishartEstimator) -> pd.DataFrame:
    table = model.summary() if isinstance(model, BayesianEstimator) else _point_estimates(model)
    return table.assign(cluster=table["component"] + 1)


def _point_estimates(model: WishartEstimator) -> pd.DataFrame:
    estimates = {"dof": model.dof_, "scales": model.scales_, "weights": model.weights_}
    if model.uses_covariates:
        estimates["intercept"] = model.intercept_
        estimates["coef"] = model.coef_
    named = named_parameters(estimates, model.covariate_names_)
    return pd.DataFrame([{**name, "mean": float(value)} for name, value in named])


def _example_curves(data: DrugCovariances, labels: IntArray) -> pd.DataFrame:
    """Evenly spaced whole curves of each cluster's most typical drug."""
    if data.curves is None or data.auc is None:
        raise InputError("These data hold covariances, not the curves behind them.")
    rows = []
    for label in np.unique(labels):
        members = np.flatnonzero(labels == label)
        drug = members[_nearest_to_mean(data.matrices[members])]
        drug_id = data.drugs.index[drug]
        curves = data.curves[drug]
        complete_samples = np.flatnonzero(np.isfinite(curves).all(axis=1))
        spacing = max(1, len(complete_samples) // _EXAMPLE_SAMPLES)
        for sample in complete_samples[::spacing]:
            for dose, response in zip(data.doses, curves[sample], strict=True):
                rows.append((drug_id, label + 1, data.auc.index[sample], dose, response))
    return pd.DataFrame(rows, columns=["drug_id", "cluster", "sample", "dose", "response"])


def _nearest_to_mean(matrices: FloatArray) -> int:
    squared_distances = ((matrices - matrices.mean(axis=0)) ** 2).sum(axis=(1, 2))
    return int(squared_distances.argmin())
