"""The section on whether the clusters recover known mechanisms."""

from dataclasses import replace
from functools import partial

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.alluvial import alluvial
from ctrp_wishart.report.figures.auc_heatmap import auc_heatmap
from ctrp_wishart.report.figures.scores import agreement
from ctrp_wishart.report.tables import readable_table
from ctrp_wishart.report.words import left_out

_GUIDE = (
    "Do the clusters recover known mechanisms, which no model was shown? Judge each score by "
    "its distance from chance. AMI and ARI are 0 at chance; the two purities are not."
)


def section(record: AnalysisRecord) -> Section | None:
    """Scores against chance, the flows from mechanisms to clusters, and the AUC heatmap."""
    if not record.has_clusters:
        return None
    # The plots may be sent to another process, which needs none of the other fits' draws.
    record = replace(record, models={key: record.models[key] for key in record.shown.items()})
    return Section("Scores of clusters", _GUIDE, [*_agreement(record), _heatmap(record)])


def _agreement(record: AnalysisRecord) -> list[Block]:
    if record.agreement is None:
        return [left_out("Agreement with mechanism", record.skipped["agreement"])]

    # A baseline has no K of its own, and is shown at the primary method's.
    shown_k = record.agreement["method"].map(record.shown).fillna(record.shown[record.primary])
    scores = record.agreement[record.agreement["k"] == shown_k]
    return [
        Plot(
            "agreement",
            "Agreement with mechanism: the models, two baselines that cluster AUC, and a cut of "
            "the tree of similar drugs.",
            draw=partial(agreement, scores),
        ),
        readable_table("Scores and permutation p-values", scores, folded=True),
        Plot(
            "alluvial",
            "Drugs flow from their mechanism (left) to their cluster (right). Each method "
            "numbers its own clusters; matching ones share a colour.",
            draw=partial(alluvial, record),
        ),
    ]


def _heatmap(record: AnalysisRecord) -> Block:
    if record.auc_heatmap is None:
        return left_out("The AUC heatmap", record.skipped["auc_heatmap"])
    return Plot(
        "auc_heatmap",
        "Sensitivity (AUC) where nothing is missing, with drugs ordered by their tree. "
        "The tracks show annotations (white if unknown) and each method's clusters.",
        draw=partial(auc_heatmap, record, record.auc_heatmap),
        draw_narrow=partial(auc_heatmap, record, record.auc_heatmap, narrow=True),
    )
