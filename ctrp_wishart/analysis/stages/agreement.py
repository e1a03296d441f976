"""How far clusterings agree with what is known of the drugs' mechanisms and targets."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.analysis.keys import Clusterings, stack_tables
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.data.annotations import all_classes
from ctrp_wishart.evaluation.agreement import agreement_table
from ctrp_wishart.evaluation.meaning import cluster_enrichment


@dataclass(frozen=True, eq=False)
class Agreement:
    """Scores of whole clusterings, and the annotations that gather in single clusters."""

    scores: pd.DataFrame | None
    """As ``Results.agreement``."""
    enrichment: pd.DataFrame | None
    """As ``Results.enrichment``."""
    skipped: dict[str, str]


def compare_with_annotations(
    drugs: pd.DataFrame,
    clusterings: Clusterings,
    shown_ks: Mapping[str, int],
    complete_block: pd.DataFrame | None,
    seed: int,
) -> Agreement:
    """Score every clustering, and test each method's clusters at its shown K for enrichment.

    The drugs of ``complete_block``, the AUC without gaps, are also scored apart, as in the paper.
    """
    drug_sets = {"all": drugs.index}
    if complete_block is not None:
        drug_sets["complete-auc"] = complete_block.columns
    shown = {key: clusterings[key] for key in shown_ks.items()}

    steps = OptionalSteps()
    classes = all_classes(drugs)
    scores = steps.attempt("agreement", agreement_table, classes, clusterings, drug_sets, seed)
    enrichment = steps.attempt("enrichment", _enrichment, drugs, shown)
    return Agreement(scores, enrichment, steps.skipped)


def _enrichment(drugs: pd.DataFrame, clusterings: Clusterings) -> pd.DataFrame:
    # Tables count clusters from 1.
    tables = {key: cluster_enrichment(labels + 1, drugs) for key, labels in clusterings.items()}
    return stack_tables(tables)
