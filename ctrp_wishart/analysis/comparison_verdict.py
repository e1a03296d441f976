"""The first sentences of a comparison's report, computed from its tables."""

from collections.abc import Iterator

import pandas as pd

from ctrp_wishart.common.thresholds import CONFIDENT, SIGNIFICANT
from ctrp_wishart.errors import some_of
from ctrp_wishart.records.analysis import Finding
from ctrp_wishart.records.comparison import ComparisonRecord

_COMPOUNDS_DESCRIBED = 5
_LIKELY = 0.5
# With fewer shared lines than this, few compounds reach a confident target.
_FEW_SAMPLES = 50


def comparison_findings(found: ComparisonRecord) -> list[Finding]:
    """What was compared, what was found, and how far to trust it."""
    return [*_compared(found), *_found(found), *_trust(found)]


def _compared(found: ComparisonRecord) -> Iterator[Finding]:
    source, reference = found.profiles.source, found.reference
    if source.simulated or reference.source.simulated:
        yield Finding("analysed", "These data are simulated: no drug or result is real.", True)
    n_compounds = found.matches["drug_id"].nunique()
    n_matched = found.samples["reference_sample"].notna().sum()
    yield Finding(
        "analysed",
        f"{n_compounds} {'compound' if n_compounds == 1 else 'compounds'} from {source.name}, "
        f"against {len(reference.drugs):,} drugs of {reference.source.name}. {n_matched} of the "
        f"{len(found.samples)} samples are in the reference.",
    )
    for warning in dict.fromkeys([*source.warnings, *reference.source.warnings]):
        yield Finding("analysed", warning, caution=True)
    if len(found.excluded):
        reasons = found.excluded["name"] + " (" + found.excluded["reason"] + ")"
        yield Finding("analysed", f"Left out: {some_of(reasons, 3)}.", caution=True)


def _found(found: ComparisonRecord) -> Iterator[Finding]:
    best = found.matches.query("rank == 1").set_index("drug_id")
    first_targets = found.targets.query("rank == 1").set_index("drug_id")
    best = best.join(first_targets[["target", "probability"]])
    best = best.sort_values(["probability", "score"], ascending=False)
    if len(best) > _COMPOUNDS_DESCRIBED:
        n_matched = (best["q_value"] <= SIGNIFICANT).sum()
        n_confident = (best["probability"] >= CONFIDENT).sum()
        yield Finding(
            "found",
            f"{n_matched} of {len(best)} compounds have a match at a false-discovery rate of "
            f"{SIGNIFICANT:.0%}, and {n_confident} a target with a probability of {CONFIDENT} or "
            "more. The surest follow.",
        )
    for drug_id, row in best.head(_COMPOUNDS_DESCRIBED).iterrows():
        yield _of_compound(str(found.profiles.drugs["name"].loc[str(drug_id)]), row)


def _of_compound(name: str, best: pd.Series) -> Finding:
    is_match = best["q_value"] <= SIGNIFICANT
    nearest = f"{best['reference_name']} (score {best['score']:.2f}, q = {best['q_value']:.2g})"
    if is_match:
        text = f"{name} acts most like {nearest}."
    else:
        text = f"{name} matches no drug beyond chance. The nearest is {nearest}."
    if pd.notna(best["target"]):
        is_likely = best["probability"] >= _LIKELY
        lead = "Its likely target is" if is_likely else "A weak guess at its target is"
        text += f" {lead} {best['target']} (probability {best['probability']:.2f})."
    return Finding("found", text, caution=not is_match)


def _trust(found: ComparisonRecord) -> Iterator[Finding]:
    if found.targets.empty:
        yield Finding("trust", "The reference names too few targets to predict any.", caution=True)
    else:
        yield Finding(
            "trust",
            "A target is a hypothesis to test. Its probability allows for a target that no drug of "
            "the reference has.",
        )
    n_shared = len(found.values)
    if n_shared < _FEW_SAMPLES:
        yield Finding(
            "trust",
            f"{n_shared} shared cell lines tell little, and the probabilities allow for that. "
            "`ctrp-wishart panel` lists the lines that would tell most.",
            caution=True,
        )
