"""Fitted models as the tables of a result."""

from typing import Any

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.meaning import cluster_enrichment, describe_dose_shape
from ctrp_wishart.models.methods import is_bayesian
from ctrp_wishart.models.parameters import named_parameters
from ctrp_wishart.models.selection import Selection

Fits = dict[tuple[str, int], Any]
_SELECTION = (
    "method k log_likelihood bic icl elpd_loo elpd_se selected at_edge n_occupied converged "
    "max_pareto_k n_high_pareto_k max_r_hat min_ess n_best_starts"
)
_PARAMETERS = "method k parameter cluster term mean sd low high r_hat ess_bulk ess_tail"
_EXAMPLE_SAMPLES = 30


def assignments(data: DrugCovariances, clusterings: dict, fits: Fits) -> pd.DataFrame:
    tables = {
        key: pd.DataFrame(
            {
                "drug_id": labels.index,
                "name": data.drugs["name"][labels.index].to_numpy(),
                "cluster": labels.to_numpy() + 1,
                "probability": fits[key].membership_.max(1).clip(0, 1) if key in fits else np.nan,
            }
        )
        for key, labels in clusterings.items()
    }
    return _stacked(tables)[["drug_id", "name", "method", "k", "cluster", "probability"]]


def selection(choices: dict[str, Selection]) -> pd.DataFrame:
    tables = [
        choice.table.assign(method=method, at_edge=choice.table["selected"] & choice.at_edge)
        for method, choice in choices.items()
    ]
    return pd.concat(tables, ignore_index=True).reindex(columns=_SELECTION.split())


def clusters(data: DrugCovariances, fits: Fits, primary: str, stability: Any) -> pd.DataFrame:
    tables = {}
    for (method, k), model in fits.items():
        sizes = np.bincount(model.labels_, minlength=k)
        means = model.scales_ * model.dof_[:, None, None]
        table = pd.DataFrame({"cluster": range(1, k + 1), "size": sizes, "weight": model.weights_})
        tables[method, k] = table.assign(
            dof=model.dof_,
            stability=stability if method == primary else np.nan,
            description=[
                describe_dose_shape(mean, data.dose_labels) if size else "No drug belongs here."
                for mean, size in zip(means, sizes, strict=True)
            ],
        )
    return _stacked(tables)


def parameters(fits: Fits) -> pd.DataFrame:
    tables = {}
    for key, model in fits.items():
        if is_bayesian(model.method):
            table = model.summary()
        else:
            estimates = {name.removesuffix("_"): value for name, value in vars(model).items()}
            named = named_parameters(estimates, model.covariate_names_)
            table = pd.DataFrame([name | {"mean": float(value)} for name, value in named])
        tables[key] = table.assign(cluster=table["component"] + 1)
    return _stacked(tables).reindex(columns=_PARAMETERS.split())


def enrichment(data: DrugCovariances, fits: Fits) -> pd.DataFrame:
    labels = {key: pd.Series(model.labels_ + 1, data.drugs.index) for key, model in fits.items()}
    return _stacked({key: cluster_enrichment(each, data.drugs) for key, each in labels.items()})


def example_curves(data: DrugCovariances, model: Any) -> pd.DataFrame:
    if data.curves is None or data.auc is None:
        raise InputError("These data hold covariances, not the curves behind them.")
    rows = []
    for cluster in np.unique(model.labels_):
        members = np.flatnonzero(model.labels_ == cluster)
        matrices = data.matrices[members]
        drug = members[((matrices - matrices.mean(axis=0)) ** 2).sum(axis=(1, 2)).argmin()]
        whole = np.flatnonzero(np.isfinite(data.curves[drug]).all(axis=1))
        rows += [
            (data.drugs.index[drug], cluster + 1, data.auc.index[sample], dose, response)
            for sample in whole[:: max(1, len(whole) // _EXAMPLE_SAMPLES)]
            for dose, response in zip(data.doses, data.curves[drug, sample], strict=True)
        ]
    return pd.DataFrame(rows, columns=["drug_id", "cluster", "sample", "dose", "response"])


def _stacked(tables: dict[tuple[str, int], pd.DataFrame]) -> pd.DataFrame:
    stacked = pd.concat(tables, names=["method", "k"])
    return stacked.reset_index(["method", "k"]).reset_index(drop=True)
