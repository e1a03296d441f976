"""The report's first sentences, computed from the results."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ctrp_wishart.analysis.stages.baselines import BASELINE_METHODS
from ctrp_wishart.analysis.stages.similar_drugs import SIMILARITY_METHOD
from ctrp_wishart.analysis.verdict_groups import group_findings, is_unstable
from ctrp_wishart.analysis.verdict_similarity import similarity_findings
from ctrp_wishart.common.thresholds import SIGNIFICANT, is_clear_gain
from ctrp_wishart.data.containers import DrugCovariances, Profiles
from ctrp_wishart.records.analysis import AnalysisRecord, Finding
from ctrp_wishart.records.settings import METHOD_NAMES

_WEAK_AMI = 0.2
_COVARIATES = {
    "drug": "What is known of a drug, such as its status or structure,",
    "selectivity": "Knowing which samples respond to a drug, from the same measurements,",
}


def findings(results: AnalysisRecord) -> list[Finding]:
    """What was analysed, what was found, and how far to trust it, in the order of reading."""
    if not results.has_clusters:
        return [*_data(results), *similarity_findings(results), _no_clusters(results)]
    details = [
        *_covariates(results),
        *_mechanisms(results),
        *group_findings(results),
        *_range_of_k(results),
    ]
    return [
        *_data(results),
        *similarity_findings(results),
        _clusters(results),
        *(replace(finding, lead=False) for finding in details),
        *_convergence(results),
    ]


def _data(results: AnalysisRecord) -> Iterator[Finding]:
    source = results.data.source
    if source.simulated:
        text = "These data are simulated: no drug or result is real."
        yield Finding("analysed", text, caution=True)
    if results.has_clusters:
        yield Finding("analysed", _covariances(results.data))
    if results.profiles is not None:
        yield from _profiles(results.profiles, n_clustered=len(results.data.drugs))
    for warning in source.warnings:
        yield Finding("analysed", warning, caution=True)


def _covariances(data: DrugCovariances) -> str:
    doses = data.dose_labels
    samples = "" if data.auc is None else f" in {len(data.auc):,} samples"
    left_out = f" Left out of the clusters: {len(data.excluded)}." if len(data.excluded) else ""
    return (
        f"{len(data.drugs)} drugs from {data.source.name}, at {len(doses)} doses "
        f"({doses[0]} to {doses[-1]}){samples}.{left_out}"
    )


def _profiles(profiles: Profiles, n_clustered: int) -> Iterator[Finding]:
    n_samples, n_drugs = profiles.values.shape
    source = profiles.source
    if n_clustered == 0:
        left_out = f" Left out: {len(profiles.excluded)}." if len(profiles.excluded) else ""
        yield Finding(
            "analysed",
            f"{n_drugs} drugs from {source.name}, by their {source.response} in {n_samples:,} "
            f"samples.{left_out}",
        )
    elif n_drugs > n_clustered:
        yield Finding(
            "analysed",
            f"Neighbours, families and targets need no shared doses, and cover {n_drugs} drugs.",
        )


def _no_clusters(results: AnalysisRecord) -> Finding:
    return Finding("trust", f"There are no dose-shape clusters. {results.skipped['clusters']}")


def _occupied_sizes(results: AnalysisRecord) -> list[int]:
    clusters = results.clusters
    sizes = clusters.loc[clusters["method"] == results.primary, "size"]
    return [size for size in sizes if size > 0]


def _clusters(results: AnalysisRecord) -> Finding:
    """The one leading sentence on dose shape, which has to carry the main doubt about it."""
    opening = "By the doses at which they tell samples apart, the drugs"
    sizes = _occupied_sizes(results)
    if len(sizes) == 1:
        return Finding("found", f"{opening} form a single cluster.")
    span = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else f"{sizes[0]}"
    clusters = f"{len(sizes)} clusters of {span} drugs"
    if results.groups_supported is False:
        text = f"{opening} can be cut into {clusters}, but nothing shows these to be real groups."
        return Finding("found", text, caution=True)
    if is_unstable(results):
        text = f"{opening} fall into {clusters}, but these change when the data are resampled."
        return Finding("found", text, caution=True)
    support = ", and groups describe them better than a continuum does"
    ending = support if results.groups_supported else ""
    return Finding("found", f"{opening} fall into {clusters}{ending}.")


def _covariates(results: AnalysisRecord) -> Iterator[Finding]:
    if results.covariate_gain is None or len(_occupied_sizes(results)) == 1:
        return
    for row in results.covariate_gain.to_dict("records"):
        if row["covariates"] not in _COVARIATES:
            continue
        subject = _COVARIATES[row["covariates"]]
        doubt = _doubt_about_gain(row["converged"], row["n_high_pareto_k"])
        if doubt is not None:
            text = f"{subject} may or may not help to predict its dose shape: {doubt}."
        elif is_clear_gain(row["elpd_difference"], row["se"]):
            text = f"{subject} helps to predict its dose shape."
        else:
            text = f"{subject} does not clearly help to predict its dose shape."
        yield Finding("found", text, caution=doubt is not None)


def _doubt_about_gain(converged: bool, n_high_pareto_k: int) -> str | None:
    if not converged:
        return "a fit behind the comparison did not converge"
    if n_high_pareto_k:
        return (
            f"the estimate is unreliable, with a high Pareto k for {n_high_pareto_k} of the drugs"
        )
    return None


def _mechanisms(results: AnalysisRecord) -> Iterator[Finding]:
    if results.agreement is None:
        return
    table = results.agreement
    scores = table[(table["metric"] == "ami") & (table["k"] == results.shown[results.primary])]
    yield from _against_chance(scores, results.primary)
    yield from _against_baselines(scores, results.primary)
    yield from _similarity_tree(scores)


def _against_chance(scores: pd.DataFrame, primary: str) -> Iterator[Finding]:
    for row in scores[scores["method"] == primary].to_dict("records"):
        at_chance = row["p_value"] > SIGNIFICANT
        weak = row["value"] < _WEAK_AMI
        if row["drug_set"] == "all":
            drugs = "annotated drugs"
        elif at_chance and row["n"] < scores["n"].max():
            # A subset earns a sentence only as a warning.
            drugs = "drugs with complete AUC"
        else:
            continue

        if at_chance:
            how = "no better than chance"
        elif weak:
            how = "better than chance, but weakly"
        else:
            how = "better than chance"
        yield Finding(
            "found",
            f"On the {row['n']} {drugs}, the clusters match known mechanisms {how} "
            f"(score {row['value']:.2f}, where 0 is chance and 1 is perfect; "
            f"p = {row['p_value']:.3f}).",
            caution=at_chance or weak,
        )


def _against_baselines(scores: pd.DataFrame, primary: str) -> Iterator[Finding]:
    on_all_drugs = scores[scores["drug_set"] == "all"]
    by_method = dict(zip(on_all_drugs["method"], on_all_drugs["value"], strict=True))
    baselines = [method for method in by_method if method in BASELINE_METHODS]
    if not baselines:
        return
    best = max(baselines, key=lambda method: by_method[method])
    if by_method[best] > by_method[primary]:
        yield Finding(
            "found",
            f"A simple baseline ({METHOD_NAMES[best]}) matches mechanisms better, "
            f"scoring {by_method[best]:.2f} with as many clusters.",
            caution=True,
        )


def _similarity_tree(scores: pd.DataFrame) -> Iterator[Finding]:
    rows = scores[(scores["method"] == SIMILARITY_METHOD) & (scores["drug_set"] == "all")]
    for row in rows.to_dict("records"):
        yield Finding(
            "found",
            f"Cut into as many clusters, the tree of similar drugs scores {row['value']:.2f}.",
        )


def _range_of_k(results: AnalysisRecord) -> Iterator[Finding]:
    n_at_edge = results.selection["at_edge"].sum()
    if n_at_edge:
        yield Finding(
            "trust",
            f"For {n_at_edge} of {len(results.shown)} methods the best-fitting number of clusters "
            "is at the edge of the range tried, so read the clusters as a summary, not as a count "
            "of true groups.",
            caution=True,
        )


def _convergence(results: AnalysisRecord) -> Iterator[Finding]:
    models = [results.models[method, k] for method, k in results.shown.items()]
    for model in models:
        for warning in model.warnings_:
            yield Finding("trust", f"{METHOD_NAMES[model.method]}: {warning}", caution=True)
    if all(model.converged_ for model in models):
        yield Finding("trust", "Every fit shown here converged.", lead=False)
