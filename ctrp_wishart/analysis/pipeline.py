"""An analysis, as the list of its stages."""

import platform
import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from pathlib import Path

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.memory import check_memory_to_relate, check_memory_to_sample
from ctrp_wishart.analysis.preparation import prepare_for_analysis
from ctrp_wishart.analysis.skipping import all_skipped
from ctrp_wishart.analysis.stages.agreement import compare_with_annotations
from ctrp_wishart.analysis.stages.answers import with_answers
from ctrp_wishart.analysis.stages.assignments import list_assignments
from ctrp_wishart.analysis.stages.baselines import cluster_by_auc, tree_cuts
from ctrp_wishart.analysis.stages.cluster_stability import measure_cluster_stability
from ctrp_wishart.analysis.stages.clusters import describe_clusters
from ctrp_wishart.analysis.stages.covariate_gain import measure_covariate_gain
from ctrp_wishart.analysis.stages.covariates import learn_covariates
from ctrp_wishart.analysis.stages.criteria import select_by_criteria
from ctrp_wishart.analysis.stages.fits import fit_models, planned_ks
from ctrp_wishart.analysis.stages.groups import compare_with_one_cloud
from ctrp_wishart.analysis.stages.inputs import Inputs, prepare_inputs
from ctrp_wishart.analysis.stages.no_clusters import results_without_clusters
from ctrp_wishart.analysis.stages.paper import compare_with_paper
from ctrp_wishart.analysis.stages.published_matrices import compare_matrices
from ctrp_wishart.analysis.stages.settings import make_settings, repeating_call
from ctrp_wishart.analysis.stages.shown import choose_shown_fits
from ctrp_wishart.analysis.stages.similar_drugs import find_similar_drugs
from ctrp_wishart.analysis.stages.spread import check_shown_spread
from ctrp_wishart.analysis.stages.stability_by_k import measure_stability_by_k
from ctrp_wishart.analysis.verdict import findings
from ctrp_wishart.common.helpers import Offer, helpers
from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.containers import DrugCovariances, Profiles, Screen
from ctrp_wishart.errors import FitWarning
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.results import Results

_PACKAGES = ("ctrp-wishart", "numpy", "scipy", "pandas", "numba", "rdkit", "arviz-stats")


def analyze(
    data: DrugCovariances | Screen | Profiles,
    *,
    k: int | Iterable[int] | None = None,
    methods: Iterable[str] | None = None,
    preset: str = "default",
    structure: str | None = None,
    gate: str = "drug",
    family: str = "wishart",
    seed: int = 0,
    n_chains: int = 4,
    n_draws: int = 2000,
    n_warmup: int = 1000,
    n_resamples: int = 20,
    n_jobs: int | None = -1,
    progress: bool = False,
    checkpoints: FilePath | None = None,
    published: DrugCovariances | None = None,
) -> Results:
    """Cluster the drugs by dose shape, and find their neighbours, families and likely targets.

    Each of the two runs if the data allow it. Clusters need three drugs with a covariance. The
    rest needs only profiles, and covers every drug that has one.

    Parameters
    ----------
    data : DrugCovariances, Screen or Profiles
        At least three drugs. A screen goes through ``dose_covariances`` with its defaults.
        Profiles give no clusters, so only ``seed`` and ``n_resamples`` bear on their results.
    k : int or iterable of int, optional
        The numbers of clusters to try. By default 2 to 11, and at most one for every six drugs;
        with fewer than 18 drugs, 1 and 2.
    methods : iterable of str, optional
        Any of "em", "em-moe", "bayes" and "bayes-moe"; by default all four. Where the drugs have
        no covariates, the two mixtures of experts ("-moe") are skipped.
    preset : {"default", "paper"}, default "default"
        "default" shows every method at the K that stability recommends. "paper" follows Mai and
        Zhao: their prior and structure covariate, K up to 8 for the samplers, and each method
        shown at the K that its own criterion selects.
    structure : {"fingerprint", "tanimoto", "none"}, optional
        The covariate of chemical structure: the first principal component of the fingerprints,
        that of the Tanimoto distances, or none. By default "fingerprint", or "tanimoto" in the
        paper's preset.
    gate : {"drug", "selectivity", "all"}, default "drug"
        The experts' covariates: what the drug table says (status, structure and your own
        columns), principal components of which samples respond, or both.
    family : {"wishart", "inverse-wishart"}, default "wishart"
        The distribution of each cluster's matrices. The inverse Wishart has heavier tails.
        Whichever is fitted, ``Results.held_out`` says which predicts better.
    seed : int, default 0
        Seeds the fits, the resamples and the permutation tests.
    n_chains : int, default 4
        The number of chains of each Bayesian fit.
    n_draws : int, default 2000
        The draws that each chain keeps; at least 50.
    n_warmup : int, default 1000
        The draws that each chain discards first.
    n_resamples : int, default 20
        How often the data are resampled to measure stability.
    n_jobs : int or None, default -1
        The number of fits that run at once; -1 uses every core.
    progress : bool, default False
        Whether to show progress bars.
    checkpoints : path, optional
        A folder that keeps each finished fit. A later run with the same data and settings
        reuses them.
    published : DrugCovariances, optional
        Matrices to compare those of ``data`` with, such as ``load_ctrp_published()``.

    Returns
    -------
    Results
        The findings, tables and models. A table that the data cannot support is None, and
        ``skipped`` says why.

    Raises
    ------
    InputError
        If an argument is not valid, there are fewer than three drugs, or none of the methods can
        run.

    See Also
    --------
    relate : The neighbours, families and targets alone.
    assign : Place other drugs in the clusters.
    load_results : Read what ``Results.save`` wrote.

    Examples
    --------
    Twelve made-up drugs, of which the last six vary a hundred times as much:

    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> spreads = [1] * 6 + [10] * 6
    >>> matrices = np.array([np.cov(rng.normal(0, sd, (2, 30))) for sd in spreads])
    >>> ids = pd.Index(list("abcdefghijkl"), name="drug_id")
    >>> drugs = pd.DataFrame({"name": ids}, index=ids)
    >>> data = cw.DrugCovariances(matrices, np.array([0.1, 1.0]), drugs)
    >>> results = cw.analyze(data, k=2, methods=["em"], n_resamples=2)
    >>> results.clusters["size"].tolist()
    [6, 6]
    >>> results.skipped["example_curves"]
    'These data hold covariances, not the curves behind them.'
    """
    inputs = prepare_inputs(data)
    check_memory_to_relate(inputs.data if inputs.profiles is None else inputs.profiles)
    settings = make_settings(
        inputs.n_drugs,
        k=k,
        methods=methods,
        preset=preset,
        structure=structure,
        gate=gate,
        family=family,
        seed=seed,
        n_chains=n_chains,
        n_draws=n_draws,
        n_warmup=n_warmup,
        n_resamples=n_resamples,
    )
    command = repeating_call(settings, k_was_given=k is not None)
    folder = Path(checkpoints) if checkpoints else None
    fitter = Fitter(inputs.data.matrices, n_jobs, progress, folder)
    # Every model keeps its warnings, and the findings repeat those of the fits that are shown.
    with one_blas_thread(), warnings.catch_warnings(action="ignore", category=FitWarning):
        if inputs.why_no_clusters is None:
            check_memory_to_sample(inputs.data, settings)
            with helpers(n_jobs, partial(prepare_for_analysis, list(settings.ks))):
                results = _run_both_paths(inputs, published, settings, fitter)
        else:
            results = _run_similarity_alone(inputs, settings, inputs.why_no_clusters)
        results = with_answers(results)
    return replace(results, command=command, versions=_versions(), findings=findings(results))


def _run_similarity_alone(inputs: Inputs, settings: Settings, reason: str) -> Results:
    seed = settings.seed
    similar = find_similar_drugs(inputs.data, inputs.profiles, seed, settings.n_resamples, ks=[])
    return results_without_clusters(inputs, similar, settings, reason)


def _run_both_paths(
    inputs: Inputs, published: DrugCovariances | None, settings: Settings, fitter: Fitter
) -> Results:
    data = inputs.data
    drugs = data.drugs
    seed = settings.seed

    covariates = learn_covariates(data, settings.structure, settings.gate)
    ks = planned_ks(covariates, settings)

    # Which samples respond to a drug? That needs no fit, so a helper may find out meanwhile.
    cuts = tree_cuts(drugs, ks)
    profiles = inputs.profiles
    relating = Offer(partial(find_similar_drugs, data, profiles, seed, settings.n_resamples, cuts))

    # At which doses does a drug tell samples apart? Fit, choose K, and describe the clusters.
    fits = fit_models(covariates, settings, fitter)
    criteria = select_by_criteria(fits, rule=settings.preset)
    by_k = measure_stability_by_k(data, fits, criteria.selected, settings, fitter)
    shown = choose_shown_fits(fits, criteria.selected, by_k.recommended_k, settings)
    stability = measure_cluster_stability(
        data, shown.primary_model, covariates.values, settings, fitter
    )
    described = describe_clusters(data, shown, stability.by_cluster)
    gain = measure_covariate_gain(data, covariates.transforms, fits, shown, settings, fitter)

    # Are the clusters groups or slices of one cloud, and do the drugs scatter as the model says?
    groups = compare_with_one_cloud(data.matrices, shown.ks[shown.primary], settings, fitter)
    spread_check = check_shown_spread(data, shown, covariates.values, seed)

    # How do the clusters fare against similarity, baselines, known mechanisms and the paper?
    similar = relating.result()
    baselines = cluster_by_auc(data, ks)
    clusterings = fits.clusterings(drugs.index) | baselines.clusterings | similar.clusterings
    assignments = list_assignments(drugs, clusterings, fits.models)
    block = baselines.complete_block
    agreement = compare_with_annotations(drugs, clusterings, shown.ks, block, seed)
    paper = compare_with_paper(data, fits, block, settings, fitter)
    matrices = compare_matrices(data, published)

    return Results(
        data=data,
        settings=settings,
        command="",
        versions={},
        findings=[],
        notes=inputs.notes + covariates.notes + criteria.notes,
        skipped=all_skipped(
            fits, by_k, stability, baselines, gain, agreement, similar, described, paper, matrices
        ),
        models=shown.kept_models,
        shown=shown.ks,
        primary=shown.primary,
        transforms=covariates.transforms,
        assignments=assignments,
        selection=criteria.table,
        clusters=described.clusters,
        parameters=described.parameters,
        covariates=covariates.table,
        covariate_gain=gain.table,
        stability=by_k.table,
        drug_stability=stability.by_drug,
        agreement=agreement.scores,
        enrichment=agreement.enrichment,
        nearest=similar.nearest,
        mechanisms=similar.mechanisms,
        scoreboard=similar.scoreboard,
        example_curves=described.example_curves,
        auc_heatmap=baselines.heatmap,
        paper_comparison=paper.table,
        paper_selection=paper.selection,
        paper_parameters=paper.parameters,
        paper_purity=paper.purity,
        paper_named_drugs=paper.named_drugs,
        paper_scales=paper.scales,
        paper_traces=paper.traces,
        matrix_comparison=matrices.table,
        profiles=profiles,
        similarity=similar.related,
        drug_map=similar.drug_map,
        groups_supported=groups.supported,
        held_out=groups.table,
        spread_check=spread_check,
    )


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        versions[package] = version(package)
    return versions
