"""One replicate: simulate, fit the four methods, and measure them against the truth."""

import warnings
from typing import NamedTuple

import numpy as np

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.errors import FitWarning
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.models.methods import ESTIMATORS
from ctrp_wishart.models.selection import choose_k
from ctrp_wishart.models.selection_rules import RULES
from ctrp_wishart.models.simulate import simulate_mixture, simulate_moe
from ctrp_wishart.study import design
from ctrp_wishart.study.accuracy import accuracy
from ctrp_wishart.study.design import Row, Setting
from ctrp_wishart.study.traces import trace_rows

_SEED_LIMIT = 2**31


class _Sample(NamedTuple):
    matrices: FloatArray
    labels: IntArray
    covariates: FloatArray | None


def run_replicate(setting: Setting, replicate: int, seed: int) -> list[Row]:
    """A row for each method at the true K, and in some settings one for each candidate K.

    Replicate 0 adds rows of traces. The seed, the replicate's number and the setting alone decide
    every random number.
    """
    has_covariates = setting.generator == "moe"
    rng = np.random.default_rng([seed, replicate, setting.n, setting.p, has_covariates])
    sample = _simulate(setting, rng)
    chooses_k = (setting.n, setting.p) in design.SELECTION_SETTINGS
    rows: list[Row] = []
    for method in ESTIMATORS:
        identity: Row = {**setting._asdict(), "replicate": replicate, "method": method}
        model = _fit(method, design.TRUE_K, design.N_DRAWS[setting.p], sample, rng)
        rows.append({**identity, "purpose": "estimate", **accuracy(model, sample.labels, setting)})
        if replicate == 0:
            traces = trace_rows(model, sample.labels)
            rows += [{**identity, "purpose": "trace", **row} for row in traces]
        if chooses_k:
            candidates = _selection_rows(model, sample, rng)
            rows += [{**identity, "purpose": "select", **row} for row in candidates]
    return rows


def _selection_rows(
    at_true_k: EMEstimator | BayesianEstimator, sample: _Sample, rng: np.random.Generator
) -> list[Row]:
    """Each candidate K's criteria, and whether each rule of ``select_k`` picks it."""
    method = at_true_k.method
    models = {}
    for k in design.CANDIDATE_KS:
        model = at_true_k
        if k != design.TRUE_K:
            model = _fit(method, k, design.N_SELECTION_DRAWS, sample, rng)
        if isinstance(model, BayesianEstimator) and not model.converged_:
            model = _fit(method, k, design.N_RETRY_DRAWS, sample, rng)
        models[k] = model
    chosen = {rule: choose_k(models, rule).k for rule in RULES}
    rows: list[Row] = []
    for k, model in models.items():
        picks = {f"{rule}_rule": float(chosen[rule] == k) for rule in RULES}
        rows.append({"k": k, "converged": float(model.converged_), **_criteria(model), **picks})
    return rows


def _simulate(setting: Setting, rng: np.random.Generator) -> _Sample:
    dof = design.DOF[setting.p]
    scales = design.SCALES[setting.p]
    if setting.generator == "moe":
        covariates = rng.normal(size=(setting.n, design.N_COVARIATES))
        matrices, labels = simulate_moe(covariates, design.COEF, dof, scales, random_state=rng)
        return _Sample(matrices, labels, covariates)
    matrices, labels = simulate_mixture(setting.n, design.WEIGHTS, dof, scales, random_state=rng)
    return _Sample(matrices, labels, covariates=None)


def _fit(
    method: str, k: int, n_draws: int, sample: _Sample, rng: np.random.Generator
) -> EMEstimator | BayesianEstimator:
    estimator = ESTIMATORS[method]
    seed = int(rng.integers(_SEED_LIMIT))
    model: EMEstimator | BayesianEstimator
    if issubclass(estimator, BayesianEstimator):
        model = estimator(
            k,
            prior=design.PRIOR,
            n_chains=1,
            n_warmup=design.N_WARMUP,
            n_draws=n_draws,
            progress=False,
            random_state=seed,
        )
    else:
        model = estimator(
            k,
            n_init=design.EM_STARTS,
            patience=design.EM_PATIENCE,
            tol=design.EM_TOLERANCE,
            random_state=seed,
        )
    # Fits with the wrong K are meant to be poor, and the table records failures at the true K.
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        model.fit(sample.matrices, covariates=sample.covariates if model.uses_covariates else None)
    return model


def _criteria(model: EMEstimator | BayesianEstimator) -> dict[str, float]:
    """The scores by which K is chosen."""
    if isinstance(model, BayesianEstimator):
        return {"icl": model.icl_, "elpd": model.loo().elpd}
    return {"icl": model.icl_, "bic": model.bic_}
