"""The findings on whether the clusters are groups, and on how firmly drugs belong to them."""

from collections.abc import Iterator

from ctrp_wishart.common.thresholds import STABLE, is_clear_gain
from ctrp_wishart.records.analysis import AnalysisRecord, Finding


def group_findings(results: AnalysisRecord) -> Iterator[Finding]:
    """Groups or one cloud, the stability, the better family, and the check of the spread."""
    yield from _groups_or_cloud(results)
    yield from _stability(results)
    yield from _better_family(results)
    yield from _spread(results)


def is_unstable(results: AnalysisRecord) -> bool:
    """Whether the shown clusters fail to recur when the data are resampled."""
    return any(finding.caution for finding in _stability(results))


def _groups_or_cloud(results: AnalysisRecord) -> Iterator[Finding]:
    if results.held_out is None:
        return
    mixtures = results.held_out[results.held_out["k"] > 1]
    if mixtures.empty:
        return
    rows = mixtures.sort_values("over_cloud", ascending=False).to_dict("records")
    clear = [row for row in rows if is_clear_gain(row["over_cloud"], row["over_cloud_se"])]
    best = (clear or rows)[0]
    gain = best["over_cloud"]
    evidence = _log_density(abs(gain), best["over_cloud_se"])
    if results.groups_supported:
        text = (
            f"The data support groups: a mixture of {best['k']} predicts left-out drugs better "
            f"than one cloud does {evidence}."
        )
        yield Finding("trust", text)
        return

    if is_clear_gain(-gain, best["over_cloud_se"]):
        reason = f"One cloud predicts left-out drugs better than any mixture tried {evidence}."
    else:
        reason = (
            "No mixture predicts left-out drugs clearly better than one cloud does, "
            "though more drugs might show groups."
        )
    if results.shown[results.primary] == 1:
        yield Finding("trust", reason)
        return
    text = f"{reason} Read the clusters as only a way to slice a continuum, not as separate groups."
    yield Finding("trust", text, caution=True)


def _stability(results: AnalysisRecord) -> Iterator[Finding]:
    table = results.stability
    k = results.shown[results.primary]
    if table is None or k == 1 or k not in table["k"].tolist():
        return
    shown = table[table["k"] == k].iloc[0].dropna()
    recommended = table[table["recommended"]].iloc[0]
    high_enough = shown["stability"] >= STABLE
    if results.groups_supported is False:
        how_often = "mostly" if high_enough else "only partly"
        verdict = f"the {k} slices {how_often} recur"
    else:
        verdict = f"{k} clusters are stable" if high_enough else f"{k} clusters are not stable"
    agreement = f"agreement {shown['stability']:.2f} of 1"
    if "one_cloud" in shown:
        agreement += f"; slices of a simulated cloud without groups reach {shown['one_cloud']:.2f}"
    yield Finding(
        "trust",
        f"When the {shown['resampled']} are resampled, {verdict} ({agreement}). "
        f"Resampling recommends {recommended['k']}.",
        caution=not high_enough,
    )


def _better_family(results: AnalysisRecord) -> Iterator[Finding]:
    table = results.held_out
    if table is None:
        return
    k = results.shown[results.primary]
    rows = table[(table["model"] == "inverse-wishart") & (table["k"] == k)].dropna()
    for row in rows.to_dict("records"):
        gain = row["over_wishart"]
        if not is_clear_gain(abs(gain), row["over_wishart_se"]):
            text = (
                "The Wishart and the inverse Wishart family predict left-out drugs about as well."
            )
            yield Finding("trust", text)
            continue
        if gain > 0:
            better = "inverse-wishart"
            text = "The inverse Wishart family predicts left-out drugs better than the Wishart"
        else:
            better = "wishart"
            text = "The Wishart family predicts left-out drugs better than the inverse Wishart"
        text += f" {_log_density(abs(gain), row['over_wishart_se'])}."
        if better != results.settings.family:
            text += f" To use it, give --family {better}."
        yield Finding("trust", text)


def _spread(results: AnalysisRecord) -> Iterator[Finding]:
    table = results.spread_check
    if table is None:
        return
    failed = table[(table["method"] == results.primary) & ~table["passed"]]
    for row in failed.to_dict("records"):
        text = (
            f"The drugs scatter more than the model allows (spread {row['observed']:.2f}, where "
            f"{row['low']:.2f} to {row['high']:.2f} is expected)"
        )
        if row["k"] > 1:
            text += ", so membership probabilities are too sure"
            if results.drug_stability is not None:
                text += ". Go by each drug's stability instead, in drug_stability.csv"
        yield Finding("trust", f"{text}.", caution=True)


def _log_density(difference: float, standard_error: float) -> str:
    return f"(by {difference:.0f} in log density, with a standard error of {standard_error:.0f})"
