"""The report's first sentences on families, likely targets and neighbours."""

from collections.abc import Iterator

import pandas as pd

from ctrp_wishart.common.thresholds import CONFIDENT, SIGNIFICANT
from ctrp_wishart.data.annotations import target_members
from ctrp_wishart.errors import some_of
from ctrp_wishart.records.analysis import AnalysisRecord, Finding
from ctrp_wishart.records.related import Related

_MOST_NAMED = 3
_MOST_FAMILIES = 4
_ALL_EVIDENCE = "With all evidence combined"


def similarity_findings(results: AnalysisRecord) -> Iterator[Finding]:
    """What the drugs' similarity shows, with the names of drugs and targets."""
    related = results.similarity
    if related is None:
        yield from _neighbours(results.scoreboard, "combined", _ALL_EVIDENCE, lead=True)
        return
    yield _families(related)
    hypotheses = list(_hypotheses(results.hypotheses))
    yield from hypotheses
    yield Finding("found", _targets(related), lead=not hypotheses)
    yield from _neighbours(related.scoreboard, "combined", _ALL_EVIDENCE, lead=True)
    yield from _neighbours(results.scoreboard, "dose_shape", "By dose shape alone", lead=False)


def _families(related: Related) -> Finding:
    families = related.families["family"]
    if families.isna().all():
        return Finding("found", "By which samples respond, no drugs stand out as a family.")
    groups = "one family" if families.nunique() == 1 else f"{families.nunique()} families"
    text = (
        f"{families.count()} of {len(families)} drugs fall into {groups} of drugs that act alike."
    )
    marked = _families_with_a_target(related)
    if marked:
        return Finding("found", f"{text} Clearest by their shared target: {'; '.join(marked)}.")
    return Finding("found", f"{text} Most stable: {'; '.join(_most_stable_families(related))}.")


def _families_with_a_target(related: Related) -> list[str]:
    """Such as "EGFR (erlotinib, gefitinib)", naming only the members known to have the target."""
    tests = related.family_targets
    enriched = tests[tests["q_value"] < SIGNIFICANT].sort_values("q_value", kind="stable")
    clearest = enriched.drop_duplicates("family").drop_duplicates("target").head(_MOST_FAMILIES)
    drugs = related.drugs.merge(related.families[["drug_id", "family"]], on="drug_id")
    has_target = target_members(drugs) > 0
    described = []
    for family, target in zip(clearest["family"], clearest["target"], strict=True):
        names = drugs.loc[drugs["family"].isin([family]) & has_target[target], "name"]
        described.append(f"{target} ({_some_drugs(names)})")
    return described


def _most_stable_families(related: Related) -> list[str]:
    drugs = related.families.merge(related.drugs[["drug_id", "name"]], on="drug_id")
    by_stability = drugs.sort_values(["stability", "family"], ascending=[False, True])
    families = by_stability.groupby("family", sort=False)["name"]
    return [_some_drugs(names) for _, names in families][:_MOST_FAMILIES]


def _some_drugs(names: pd.Series) -> str:
    """Names without a digit go first, since a reader knows them better than codes."""
    is_code = names.str.contains(r"\d")
    return some_of([*names[~is_code], *names[is_code]], _MOST_NAMED)


def _hypotheses(table: pd.DataFrame | None) -> Iterator[Finding]:
    if table is None:
        return
    new = []
    contradicting = []
    for row in table.to_dict("records"):
        call = f"{row['target']} (probability {row['probability']:.2f})"
        if row["kind"] == "new":
            new.append(f"{row['name']} may act on {call}")
        else:
            annotated = some_of(row["annotated"].split(";"), _MOST_NAMED)
            contradicting.append(f"{row['name']}, listed for {annotated}, points to {call}")
    if new:
        yield Finding("found", f"Among drugs with no annotated target, {_surest(new)}")
    if contradicting:
        opening = "Some drugs act like those of a target that their annotation lacks"
        yield Finding("found", f"{opening}: {_surest(contradicting)}")


def _surest(clauses: list[str]) -> str:
    text = "; ".join(clauses[:_MOST_NAMED])
    if len(clauses) <= _MOST_NAMED:
        return f"{text}."
    return f"{text}. These are the surest of {len(clauses)}."


def _targets(related: Related) -> str:
    if related.targets.empty:
        return f"No targets are predicted. {related.skipped.get('targets', '')}"
    first = related.targets[related.targets["rank"] == 1]
    n_confident = (first["probability"] >= CONFIDENT).sum()
    if n_confident == 0:
        return f"No drug's likeliest target has a probability of {CONFIDENT}."
    return (
        f"For {n_confident} of {len(related.drugs)} drugs, the neighbours point to a target "
        f"with a probability of {CONFIDENT} or more."
    )


def _neighbours(
    scoreboard: pd.DataFrame | None, view: str, opening: str, *, lead: bool
) -> Iterator[Finding]:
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
            "trust",
            f"{opening}, a drug's nearest neighbour shares its {kind} {score['value']:.0%} of the "
            f"time ({score['n']} drugs scored; chance: {score['chance']:.0%}).",
            lead=lead,
        )
        return
