"""Stability by K, by cluster and by drug, and the K that it recommends."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.common.thresholds import STABLE
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.stability import cluster_and_drug_stability, refit_labels, resample
from ctrp_wishart.models.methods import is_bayesian
from ctrp_wishart.records.settings import Settings


def stability_by_k(
    data: DrugCovariances,
    mixtures: dict[int, Any],
    at_most: int,
    settings: Settings,
    fitter: Fitter,
) -> pd.DataFrame:
    """Recommends the largest stable K up to BIC's and ``at_most``, or else the most stable."""
    rows = []
    refits = _refits(data, list(mixtures.values()), None, settings, fitter, "Resampling each K")
    for (k, model), labellings in zip(mixtures.items(), refits, strict=True):
        scores = [adjusted_rand_score(model.labels_, labels) for labels in labellings]
        rows.append((k, np.mean(scores), *np.quantile(scores, [0.1, 0.9])))
    table = pd.DataFrame(rows, columns=["k", "stability", "low", "high"])
    highest = min(mixtures, key=lambda k: (mixtures[k].collapsed_.any(), mixtures[k].bic_))
    highest = min(highest, at_most)
    # One cluster is always stable, so it is recommended only where a criterion asks for it.
    eligible = table[table["k"].between(min(2, highest), highest)].set_index("k")["stability"]
    chosen = max(eligible.index[eligible >= STABLE], default=eligible.idxmax())
    resampled = "drugs" if data.curves is None else "samples"
    return table.assign(recommended=table["k"] == chosen, resampled=resampled)


def stability_of(
    data: DrugCovariances, model: Any, covariates: Any, settings: Settings, fitter: Fitter
) -> tuple[pd.Series, np.ndarray]:
    covariates = covariates if model.uses_covariates else None
    [labellings] = _refits(data, [model], covariates, settings, fitter, "Resampling the clusters")
    return cluster_and_drug_stability(model.labels_, labellings)


def _refits(
    data: DrugCovariances,
    models: list[Any],
    covariates: Any,
    settings: Settings,
    fitter: Fitter,
    what: str,
) -> list[list[np.ndarray]]:
    rng = np.random.default_rng(settings.seed)
    resamples = [resample(data, rng) for _ in range(settings.n_resamples)]
    resamples = [r for r in resamples if len(r[1]) >= max(m.n_components for m in models)]
    if not resamples:
        raise InputError("No resample leaves enough drugs to refit. Try --shrinkage auto.")
    tasks = [
        partial(refit_labels, _lighter(model), each, covariates, int(rng.integers(2**31)))
        for model in models
        for each in resamples
    ]
    labels = run_tasks(tasks, fitter.n_jobs, description=what if fitter.progress else None)
    return [labels[at : at + len(resamples)] for at in range(0, len(labels), len(resamples))]


def _lighter(model: Any) -> Any:
    """A refit needs only labels, which far less work settles."""
    if is_bayesian(model.method):
        return clone(model).set_params(n_chains=1, n_warmup=min(model.n_warmup, 1000), n_draws=200)
    return clone(model).set_params(n_init=2, tol=1e-7)
