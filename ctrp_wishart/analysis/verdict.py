"""The report's first sentences, computed from the results."""

from collections.abc import Iterator

from ctrp_wishart.common.thresholds import NEGLIGIBLE_ELPD, SIGNIFICANT, STABLE
from ctrp_wishart.records.analysis import AnalysisRecord, Finding
from ctrp_wishart.records.settings import METHOD_NAMES

_WEAK_AMI = 0.2
_COVARIATES = {
    "drug": "What is known of a drug, such as its status or structure,",
    "selectivity": "Knowing which samples respond to a drug, from the same measurements,",
}


def findings(results: AnalysisRecord) -> list[Finding]:
    parts = _analysed, _clusters, _mechanism, _similarity, _trust
    return [finding for part in parts for finding in part(results)]


def _analysed(results: AnalysisRecord) -> Iterator[Finding]:
    data = results.data
    if data.source.simulated:
        yield Finding("analysed", "These data are simulated: no drug or result is real.", True)
    doses = data.dose_labels
    samples = "" if data.auc is None else f" in {len(data.auc):,} samples"
    left_out = f" Left out: {len(data.excluded)}." if len(data.excluded) else ""
    yield Finding(
        "analysed",
        f"{len(data.drugs)} drugs from {data.source.name}, at {len(doses)} doses "
        f"({doses[0]} to {doses[-1]}){samples}.{left_out}",
    )
    for warning in data.source.warnings:
        yield Finding("trust", warning, True)


def _clusters(results: AnalysisRecord) -> Iterator[Finding]:
    sizes = results.clusters.query("method == @results.primary and size > 0")["size"]
    found = (
        f"the drugs fall into {len(sizes)} clusters of {sizes.min()} to {sizes.max()} drugs"
        if len(sizes) > 1
        else "the drugs form a single cluster"
    )
    yield Finding("found", f"By the doses at which they tell samples apart, {found}.")
    gain = results.covariate_gain
    if gain is not None and len(sizes) > 1:
        clear = gain["converged"] & (
            gain["elpd_difference"] > (2 * gain["se"]).clip(lower=NEGLIGIBLE_ELPD)
        )
        for name, helps in zip(gain["covariates"], clear, strict=True):
            if name in _COVARIATES:
                verdict = "helps" if helps else "does not clearly help"
                yield Finding("found", f"{_COVARIATES[name]} {verdict} to predict its dose shape.")


def _mechanism(results: AnalysisRecord) -> Iterator[Finding]:
    if results.agreement is None:
        return
    table = results.agreement.query("metric == 'ami'")
    table = table[table["k"] == results.shown[results.primary]]
    for row in table[table["method"] == results.primary].itertuples():
        at_chance, weak = row.p_value > SIGNIFICANT, row.value < _WEAK_AMI
        if row.drug_set != "all" and (not at_chance or row.n == table["n"].max()):
            continue
        how = "better than chance" + (", but weakly" if weak else "")
        drugs = "annotated drugs" if row.drug_set == "all" else "drugs with complete AUC"
        yield Finding(
            "found",
            f"On the {row.n} {drugs}, the clusters match known mechanisms "
            f"{'no better than chance' if at_chance else how} (score {row.value:.2f}, "
            f"where 0 is chance and 1 is perfect; p = {row.p_value:.3f}).",
            bool(at_chance or weak),
        )
    scores = table[table["drug_set"] == "all"].set_index("method")["value"]
    baselines = scores.filter(like="auc")
    if len(baselines) and baselines.max() > scores[results.primary]:
        yield Finding(
            "found",
            f"A simple baseline ({METHOD_NAMES[baselines.idxmax()]}) matches mechanisms better, "
            f"scoring {baselines.max():.2f} with as many clusters.",
            True,
        )


def _similarity(results: AnalysisRecord) -> Iterator[Finding]:
    if results.scoreboard is None:
        return
    for kind in ("target", "class"):
        rows = results.scoreboard[results.scoreboard["metric"] == f"nearest_{kind}"].set_index(
            "view"
        )
        if len(rows):
            yield Finding(
                "found",
                f"With all evidence combined, a drug's nearest neighbour shares its {kind} "
                f"{rows['value']['combined']:.0%} of the time (dose shape alone: "
                f"{rows['value']['dose_shape']:.0%}; chance: {rows['chance'].iloc[0]:.0%}).",
            )
            return


def _trust(results: AnalysisRecord) -> Iterator[Finding]:
    k = results.shown[results.primary]
    if results.stability is not None and k in results.stability["k"].to_numpy() and k > 1:
        row = results.stability.set_index("k").loc[k]
        stable = row["stability"] >= STABLE
        best = results.stability.query("recommended").iloc[0]
        advice = (
            "recommends"
            if best["stability"] >= STABLE
            else "is low for every number that the fit supports, and best at"
        )
        yield Finding(
            "trust",
            f"When the {row['resampled']} are resampled, {k} clusters are "
            f"{'stable' if stable else 'not stable'} (agreement {row['stability']:.2f} of 1). "
            f"Stability {advice} {best['k']}.",
            not stable,
        )
    edges = results.selection[results.selection["at_edge"]]
    if len(edges):
        yield Finding(
            "trust",
            f"For {len(edges)} of {len(results.shown)} methods the best-fitting number of clusters "
            "is at the edge of the range tried, so read the clusters as a summary, not as a count "
            "of true groups.",
            True,
        )
    for method, shown in results.shown.items():
        for warning in results.models[method, shown].warnings_:
            yield Finding("trust", f"{METHOD_NAMES[method]}: {warning}", True)
    if all(results.models[key].converged_ for key in results.shown.items()):
        yield Finding("trust", "Every fit shown here converged.")
