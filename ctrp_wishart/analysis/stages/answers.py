"""What a reader asks of each drug: what responds to it, and what it may hit."""

from dataclasses import replace

import pandas as pd

from ctrp_wishart.data.cell_lines import describe_samples
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.evaluation.hypotheses import target_hypotheses
from ctrp_wishart.evaluation.sensitivity import (
    FEWEST_IN_LINEAGE,
    best_lineages,
    lineage_tests,
    sensitive_samples,
    specific_responses,
)
from ctrp_wishart.results import Results

_NO_SAMPLES = "Ready-made matrices do not say which samples respond."
_NO_LINEAGES = (
    "The samples' lineages are not known. Give a column named lineage or, for cell lines, run "
    "`ctrp-wishart fetch cell-lines`."
)
_SMALL_LINEAGES = (
    f"No lineage has {FEWEST_IN_LINEAGE} measured samples and as many others to compare them with."
)
_FROM_DEPMAP = "The samples' lineages come from DepMap's table of cell lines, by name or id."
# Where fewer samples are named like cell lines, the likeness is taken for an accident.
_LEAST_SHARE_RECOGNISED = 0.5


def with_answers(results: Results) -> Results:
    """Add the hypotheses, and the sensitive samples and lineages."""
    related = results.similarity
    profiles = results.profiles
    if related is None or profiles is None:
        absent = ("hypotheses", "sensitive_samples", "sensitive_lineages")
        return replace(results, skipped=results.skipped | dict.fromkeys(absent, _NO_SAMPLES))
    drugs = related.drugs.set_index("drug_id")
    results = replace(results, hypotheses=target_hypotheses(related.targets, drugs))
    return _with_sensitivity(results, profiles)


def _with_sensitivity(results: Results, profiles: Profiles) -> Results:
    values = profiles.values
    lineages = _lineages_in(profiles.samples, values.index)
    if lineages.isna().all():
        from_depmap = _lineages_in(describe_samples(values.index), values.index)
        if from_depmap.notna().mean() >= _LEAST_SHARE_RECOGNISED:
            lineages = from_depmap
            results = replace(results, notes=[*results.notes, _FROM_DEPMAP])

    specific = specific_responses(values)
    results = replace(results, sensitive_samples=sensitive_samples(values, specific, lineages))
    if lineages.isna().all():
        return replace(results, skipped=results.skipped | {"sensitive_lineages": _NO_LINEAGES})
    tests = lineage_tests(values, specific, lineages)
    if tests.empty:
        return replace(results, skipped=results.skipped | {"sensitive_lineages": _SMALL_LINEAGES})
    return replace(results, sensitive_lineages=best_lineages(tests))


def _lineages_in(samples: pd.DataFrame | None, labels: pd.Index) -> pd.Series:
    known = pd.DataFrame() if samples is None else samples
    lineages = known.reindex(index=labels, columns=["lineage"])["lineage"].astype("string")
    return lineages.where(lineages.fillna("") != "")
