"""One replicate: simulate, fit the four methods, and measure them against the truth."""

import json
import warnings
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.common.files import replacing
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.errors import FitWarning
from ctrp_wishart.models.mcmc.diagnostics import ess
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian
from ctrp_wishart.models.priors import Prior
from ctrp_wishart.models.simulate import simulate_mixture, simulate_moe
from ctrp_wishart.models.starts import one_hot

WEIGHTS = np.array([0.35, 0.40, 0.25])
COEF = np.array([[-0.8497, 1.1532, -0.3641], [1.5321, 1.7619, -1.8178], [0, 0, 0]])
DOF = {2: np.array([8.0, 12, 3]), 8: np.array([9.0, 20, 14])}
SCALES = {
    2: np.array([[[0.5, 0.2], [0.2, 0.7]], [[2, 0.6], [0.6, 1.5]], [[4, 0.2], [0.2, 3]]]),
    8: np.array([toeplitz(rho ** np.arange(8)) for rho in (0.5, 0.2, 0.8)]),
}
PRIOR = Prior(scale=1.0, dof_rate=0.5, gate_sd=10.0, standardise_gate=False)
SELECTION_SETTINGS = ((200, 2), (1000, 8))
# By p, enough to pass the paper's ESS: at p = 8 its draws of π are nearly independent.
N_DRAWS = {2: 12_000, 8: 18_000}
N_SELECTION_DRAWS = 2000
N_WARMUP = 200


class Setting(NamedTuple):
    generator: str
    n: int
    p: int


SETTINGS = [Setting(*each) for each in product(("mixture", "moe"), (200, 500, 1000), (2, 8))]


def run_study(
    folder: Path, settings: list[Setting], n_replicates: int, seed: int, n_jobs: int | None
) -> pd.DataFrame:
    """One row per fit. Each replicate is saved in ``folder`` as it ends, and never run twice."""
    folder.mkdir(parents=True, exist_ok=True)
    tasks = {
        folder / _file_name(setting, replicate, seed): partial(
            run_replicate, setting, replicate, seed
        )
        for replicate, setting in product(range(n_replicates), settings)
    }
    missing = [path for path in tasks if not path.exists()]

    def keep(index: int, rows: list[dict[str, Any]]) -> None:
        with replacing(missing[index]) as file:
            file.write(json.dumps(rows).encode())

    pending = [tasks[path] for path in missing]
    run_tasks(pending, n_jobs, description="Replicates", on_result=keep, prefer="processes")
    return pd.DataFrame([row for path in tasks for row in json.loads(path.read_bytes())])


def _file_name(setting: Setting, replicate: int, seed: int) -> str:
    """With the chain lengths, so that a resumed study never mixes long and short chains."""
    lengths = f"{N_WARMUP}+{N_DRAWS[setting.p]}+{N_SELECTION_DRAWS}"
    name = f"{setting.generator}-n{setting.n}-p{setting.p}"
    return f"{name}-draws{lengths}-seed{seed}-replicate{replicate}.json"


def run_replicate(setting: Setting, replicate: int, seed: int) -> list[dict[str, Any]]:
    generator, n, p = setting
    rng = np.random.default_rng([seed, replicate, n, p, generator == "moe"])
    covariates = rng.normal(size=(n, 3)) if generator == "moe" else None
    if covariates is None:
        matrices, labels = simulate_mixture(n, WEIGHTS, DOF[p], SCALES[p], random_state=rng)
    else:
        matrices, labels = simulate_moe(covariates, COEF, DOF[p], SCALES[p], random_state=rng)
    rows = []

    def fit(method: str, k: int, n_draws: int) -> Any:
        chains = {"prior": PRIOR, "n_chains": 1, "n_warmup": N_WARMUP, "n_draws": n_draws}
        options = chains | {"progress": False} if is_bayesian(method) else {}
        options = options or {"n_init": 3, "patience": 5, "tol": 1e-7}
        model = ESTIMATORS[method](k, random_state=int(rng.integers(2**31)), **options)
        with warnings.catch_warnings(action="ignore", category=FitWarning):
            return model.fit(matrices, covariates if model.uses_covariates else None)

    for method in ESTIMATORS:
        name = setting._asdict() | {"replicate": replicate, "method": method}
        model = fit(method, 3, N_DRAWS[p])
        rows.append(name | {"purpose": "estimate"} | _accuracy(model, labels, setting))
        for k in range(2, 7) if (n, p) in SELECTION_SETTINGS else ():
            model = fit(method, k, N_SELECTION_DRAWS)
            criteria = {"purpose": "select", "k": k, "icl": model.icl_}
            criteria |= {"elpd": model.loo().elpd} if is_bayesian(method) else {"bic": model.bic_}
            rows.append(name | criteria)
    return rows


def _accuracy(model: Any, labels: np.ndarray, setting: Setting) -> dict[str, float]:
    order = linear_sum_assignment(one_hot(labels, 3) @ model.membership_, maximize=True)[1]
    dof, scales = DOF[setting.p], SCALES[setting.p]
    row = {
        "error_dof": np.abs(model.dof_[order] - dof).mean(),
        "error_scale": ((model.scales_[order] - scales) ** 2).sum() / 3,
        "label_ari": adjusted_rand_score(labels, model.labels_),
    }
    if setting.generator == "mixture":
        row["error_weight"] = np.abs(model.weights_[order] - WEIGHTS).mean()
    elif model.uses_covariates:
        row["error_coef"] = ((model.coef_[order] - model.coef_[order[-1]] - COEF) ** 2).sum() / 3
    if not is_bayesian(model.method):
        return row | {"failed": float(not model.converged_ or model.collapsed_.any())}
    draws = {name: v[:, :, order] for name, v in model.posterior_.items() if v.ndim > 2}
    for name, truth in (("dof", dof), ("scales", scales)):
        low, high = np.quantile(draws[name], [0.025, 0.975], axis=(0, 1))
        row[f"coverage_{name}"] = ((low <= truth) & (truth <= high)).mean()
    watched = {"dof": draws["dof"], "scale": draws["scales"][..., 0, 0]}
    if not model.uses_covariates:
        watched["weight"] = draws["weights"]
    elif setting.generator == "moe":
        watched["coef"] = draws["coef"][..., 0] - draws["coef"][..., -1:, 0]
    return row | {
        f"ess_{name}_{k + 1}": ess(v[..., k]) for name, v in watched.items() for k in (0, 1)
    }
