"""The report's first sentences on families, likely targets and neighbours."""

from collections.abc import Iterator

import pandas as pd

from ctrp_wishart.common.thresholds import CONFIDENT, SIGNIFICANT
from ctrp_wishart.errors import some_of
from ctrp_wishart.records.analysis import AnalysisRecord, Finding
from ctrp_wishart.records.related import Related

_MOST_NAMED = 5
_ALL_EVIDENCE = "With all evidence combined"


def similarity_findings(results: AnalysisRecord) -> Iterator[Finding]:
    """What the drugs' similarity shows, with the names of drugs and targets."""
    related = results.similarity
    if related is None:
        yield from _neighbours(results.scoreboard, "combined", _ALL_EVIDENCE)
        return
    yield _families(related)
    yield from _targets(related)
    yield from _neighbours(related.scoreboard, "combined", _ALL_EVIDENCE)
    yield from _neighbours(results.scoreboard, "dose_shape", "By dose shape alone")


def _families(related: Related) -> Finding:
    families = related.families["family"]
    if families.isna().all():
        return Finding("found", "By which samples respond, no drugs stand out as a family.")
    groups = "one family" if families.nunique() == 1 else f"{families.nunique()} families"
    text = (
        f"{families.count()} of {len(families)} drugs fall into {groups} of drugs that act alike."
    )

    tests = related.family_targets
    enriched = tests[tests["q_value"] < SIGNIFICANT].sort_values("q_value", kind="stable")
    leading_targets = enriched.drop_duplicates("family")["target"].unique()
    if len(leading_targets):
        text += f" Targets that mark a family: {some_of(leading_targets, _MOST_NAMED)}."
    return Finding("found", text)


def _targets(related: Related) -> Iterator[Finding]:
    if related.targets.empty:
        yield Finding("found", f"No targets are predicted. {related.skipped.get('targets', '')}")
        return
    first = related.targets[related.targets["rank"] == 1]
    confident = first[first["probability"] >= CONFIDENT]
    if confident.empty:
        yield Finding("found", f"No drug's likeliest target has a probability of {CONFIDENT}.")
        return

    text = (
        f"For {len(confident)} of {len(related.drugs)} drugs, the neighbours point to a target "
        f"with a probability of {CONFIDENT} or more."
    )
    about = related.drugs.set_index("drug_id").reindex(columns=["name", "targets"])
    calls = confident.join(about, on="drug_id").sort_values("probability", ascending=False)
    unannotated = calls[calls["targets"].fillna("") == ""]
    if len(unannotated):
        named = [f"{call['name']} ({call['target']})" for call in unannotated.to_dict("records")]
        text += f" Those with no annotated target: {some_of(named, _MOST_NAMED)}."
    yield Finding("found", text)


def _neighbours(scoreboard: pd.DataFrame | None, view: str, opening: str) -> Iterator[Finding]:
    """How well one view finds relatives: by target where targets are known, or else by class."""
    if scoreboard is None:
        return
    of_view = scoreboard[scoreboard["view"] == view]
    for kind in ("target", "class"):
        rows = of_view[of_view["metric"] == f"nearest_{kind}"]
        if rows.empty:
            continue
        score = rows.iloc[0]
        yield Finding(
            "found",
            f"{opening}, a drug's nearest neighbour shares its {kind} {score['value']:.0%} of the "
            f"time ({score['n']} drugs scored; chance: {score['chance']:.0%}).",
        )
        return
