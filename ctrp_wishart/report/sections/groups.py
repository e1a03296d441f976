"""The section on whether the clusters are groups, or slices of one cloud."""

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Section
from ctrp_wishart.report.tables import readable_table

_GUIDE = (
    "A mixture cuts any data into clusters, and even slices of one cloud survive resampling. "
    "The clusters count as groups only if a mixture predicts left-out drugs better than the best "
    "single cloud (K = 1), by more than two standard errors."
)
_SPREAD = (
    "Where drugs scatter about their clusters more than the model's own replicates do (low to "
    "high), membership probabilities are too sure, and each drug's stability is the better guide."
)
_MODELS = {
    "log-gaussian": "Gaussian on log S",
    "wishart": "Wishart",
    "inverse-wishart": "Inverse Wishart",
}


def section(record: AnalysisRecord) -> Section | None:
    """The held-out densities, and the check of the spread."""
    if record.held_out is None or record.spread_check is None:
        return None
    held_out = record.held_out.replace({"model": _MODELS})
    blocks: list[Block] = [
        readable_table("Prediction of left-out drugs", held_out, folded=True),
        _SPREAD,
        readable_table("Spread of the standardised log determinant", record.spread_check),
    ]
    return Section("Groups or one cloud", _GUIDE, blocks)
