"""Runs the layers in order and returns one result."""

import platform
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.cluster.hierarchy import linkage

from ctrp_wishart.analysis import paper, tables
from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.gate_covariates import covariate_gain, fit_transforms, gate_covariates
from ctrp_wishart.analysis.presets import estimator, ranges_of_k
from ctrp_wishart.analysis.resampling import stability_by_k, stability_of
from ctrp_wishart.analysis.verdict import findings
from ctrp_wishart.common.checks import check_choice, check_count
from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.data.annotations import all_classes
from ctrp_wishart.data.containers import DrugCovariances, Screen
from ctrp_wishart.data.covariances import dose_covariances
from ctrp_wishart.errors import FitWarning, InputError
from ctrp_wishart.evaluation import baselines
from ctrp_wishart.evaluation.agreement import agreement_table
from ctrp_wishart.evaluation.mechanisms import predict_mechanisms
from ctrp_wishart.evaluation.scoreboard import scoreboard
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian
from ctrp_wishart.models.selection import choose_k
from ctrp_wishart.records.analysis import N_NEAREST, AucHeatmap
from ctrp_wishart.records.settings import GATES, PRESETS, STRUCTURES, Settings
from ctrp_wishart.results import Results
from ctrp_wishart.similarity.neighbours import neighbour_table
from ctrp_wishart.similarity.views import drug_similarity

_PACKAGES = ("ctrp-wishart", "numpy", "scipy", "pandas", "numba", "rdkit", "arviz-stats")


def analyze(
    data: DrugCovariances | Screen,
    *,
    k: int | Iterable[int] | None = None,
    methods: Iterable[str] | None = None,
    preset: str = "default",
    structure: str | None = None,
    gate: str = "drug",
    seed: int = 0,
    n_chains: int = 4,
    n_draws: int = 2000,
    n_warmup: int = 1000,
    n_resamples: int = 20,
    n_jobs: int | None = -1,
    progress: bool = False,
    checkpoints: str | Path | None = None,
    published: DrugCovariances | None = None,
) -> Results:
    """Cluster the drugs by every method and K, and evaluate the clusters.

    ``structure`` and ``gate`` choose the experts' covariates. Finished fits are kept in the folder
    ``checkpoints`` and reused. ``published`` are matrices to compare those of ``data`` with.
    """
    data = dose_covariances(data) if isinstance(data, Screen) else data
    if not isinstance(data, DrugCovariances):
        raise InputError("analyze takes what read_screen, read_matrices or a CTRP loader returns.")
    if (n := len(data.drugs)) < 3:
        raise InputError(
            f"{data.source.name}: only {n} drugs have a covariance, and an analysis needs three. "
            "See `ctrp-wishart inspect`, and try another --align or --shrinkage auto."
        )
    structure = structure or ("tanimoto" if preset == "paper" else "fingerprint")
    settings = Settings(
        preset=check_choice("preset", preset, PRESETS),
        ks=ranges_of_k(n, preset, k, methods),
        seed=check_count(seed, "seed", 0),
        structure=check_choice("structure", structure, STRUCTURES),
        gate=check_choice("gate", gate, GATES),
        n_chains=check_count(n_chains, "n_chains"),
        n_draws=check_count(n_draws, "n_draws", 50),
        n_warmup=check_count(n_warmup, "n_warmup", 0),
        n_resamples=check_count(n_resamples, "n_resamples"),
    )
    chosen = {name: value for name, value in vars(settings).items() if name != "ks"}
    chosen |= {"methods": list(settings.ks), "k": k and next(iter(settings.ks.values()))}
    command = f"cw.analyze(data, {', '.join(f'{key}={v!r}' for key, v in chosen.items())})"
    fitter = Fitter(data.matrices, n_jobs, progress, Path(checkpoints) if checkpoints else None)
    # Every model keeps its warnings, and the findings repeat those of the fits that are shown.
    with one_blas_thread(), warnings.catch_warnings(action="ignore", category=FitWarning):
        results = _run(data, settings, fitter, published, command)
    return replace(results, findings=findings(results))


class _Skipped(dict[str, str]):
    def attempt(self, name: str, step: Callable[..., Any], *arguments: Any) -> Any:
        """A step's result, or None and a recorded reason if the data cannot support it."""
        try:
            return step(*arguments)
        except InputError as reason:
            self[name] = str(reason)
            return None


def _run(
    data: DrugCovariances, settings: Settings, fitter: Fitter, published: Any, command: str
) -> Results:
    skipped, drugs, seed = _Skipped(), data.drugs, settings.seed
    attempt = skipped.attempt
    transforms = fit_transforms(data, settings.structure)
    covariates, notes = gate_covariates(transforms, settings.gate, data)
    ranges = _runnable(settings, covariates, skipped)
    every_k = sorted({k for ks in ranges.values() for k in ks})
    # Stability is measured on the EM mixture, so that is fitted whatever was asked for.
    keys = [(method, k) for method, ks in ({"em": every_k} | ranges).items() for k in ks]
    # With a sampler first, the other cores run EM while it compiles.
    order = sorted(keys, key=lambda key: key != keys[-1])
    fits = fitter.fit({key: (estimator(settings, *key), covariates) for key in order}, "Fitting")
    mixtures = {k: fits["em", k] for k in every_k}
    fits = {key: fits[key] for key in keys if key[0] in ranges}

    choices = {method: choose_k({k: fits[method, k] for k in ks}) for method, ks in ranges.items()}
    by_elpd = max(
        (c.k for method, c in choices.items() if is_bayesian(method)), default=every_k[-1]
    )
    stability = attempt("stability", stability_by_k, data, mixtures, by_elpd, settings, fitter)
    shown = {method: choice.k for method, choice in choices.items()}
    if settings.preset == "default" and stability is not None:
        shown = dict.fromkeys(shown, int(stability["k"][stability["recommended"]].item()))
    wants_experts = settings.preset == "paper" or settings.gate != "drug"
    primary = max(shown, key=lambda m: (is_bayesian(m), m.endswith("moe") == wants_experts))
    shown_fits, model = {key: fits[key] for key in shown.items()}, fits[primary, shown[primary]]
    stable = attempt("drug_stability", stability_of, data, model, covariates, settings, fitter)
    by_cluster, by_drug = stable or (float("nan"), None)

    classes = all_classes(drugs)
    heatmap, clusterings = _baselines(data, sorted({*every_k, classes.nunique()} - {0}), skipped)
    clusterings = {key: pd.Series(m.labels_, drugs.index) for key, m in fits.items()} | clusterings
    block = heatmap.block if heatmap else None
    drug_sets = {"all": drugs.index} | ({"complete-auc": heatmap.block.columns} if heatmap else {})
    similarity = drug_similarity(data.auc, drugs, curves=data.curves, matrices=data.matrices)
    kept = {*shown.items(), *((method, choice.k) for method, choice in choices.items())}
    gain_inputs = data, transforms, settings, fits, shown.get("bayes-moe", shown[primary]), fitter
    return Results(
        data=data,
        settings=settings,
        command=command,
        versions={"python": platform.python_version()} | {p: version(p) for p in _PACKAGES},
        findings=[],
        notes=notes + [f"{m}: {note}" for m, choice in choices.items() for note in choice.notes],
        skipped=skipped,
        models={key: m for key, m in fits.items() if key in kept or not is_bayesian(key[0])},
        shown=shown,
        primary=primary,
        transforms=transforms,
        assignments=tables.assignments(data, clusterings, fits),
        selection=tables.selection(choices),
        clusters=tables.clusters(data, shown_fits, primary, by_cluster),
        parameters=tables.parameters(shown_fits),
        covariates=covariates.reset_index(names="drug_id") if covariates.shape[1] else None,
        covariate_gain=attempt("covariate_gain", covariate_gain, *gain_inputs),
        stability=stability,
        drug_stability=stable and drugs[["name"]].assign(stability=by_drug).reset_index(),
        agreement=attempt("agreement", agreement_table, classes, clusterings, drug_sets, seed),
        enrichment=attempt("enrichment", tables.enrichment, data, shown_fits),
        nearest=neighbour_table(similarity, drugs, N_NEAREST),
        mechanisms=attempt(
            "mechanisms", predict_mechanisms, similarity.views["combined"], drugs, seed
        ),
        scoreboard=attempt("scoreboard", scoreboard, similarity, drugs, seed),
        example_curves=attempt("example_curves", tables.example_curves, data, model),
        auc_heatmap=heatmap,
        paper_comparison=attempt(
            "paper_comparison", paper.paper_comparison, data, settings, fits, block, fitter
        ),
        matrix_comparison=attempt("matrix_comparison", paper.matrix_comparison, data, published),
    )


def _runnable(settings: Settings, covariates: pd.DataFrame, skipped: _Skipped) -> dict:
    reason = (
        "The experts need covariates, such as status or SMILES in --drugs, or --gate selectivity."
    )
    for method in settings.ks:
        if ESTIMATORS[method].uses_covariates and not covariates.shape[1]:
            skipped[method] = reason
    if not (ranges := {method: ks for method, ks in settings.ks.items() if method not in skipped}):
        raise InputError(f"{reason} Or choose --methods em,bayes.")
    return ranges


def _baselines(
    data: DrugCovariances, ks: list[int], skipped: _Skipped
) -> tuple[AucHeatmap | None, dict]:
    heatmap = None
    clusterings: dict[tuple[str, int], pd.Series] = {}
    if (block := skipped.attempt("auc_heatmap", baselines.complete_auc_block, data)) is not None:
        heatmap = AucHeatmap(block, linkage(block.T, "complete"), linkage(block, "complete"))
        clusterings |= baselines.cut("auc-complete", heatmap.drug_linkage, block.columns, ks)
    if (tree := skipped.attempt("auc-correlation", baselines.correlation_tree, data)) is not None:
        clusterings |= baselines.cut("auc-correlation", tree, data.drugs.index, ks)
    return heatmap, clusterings
