"""The section that sets our results on CTRP beside the paper's."""

from functools import partial

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.matrix_comparison import matrix_comparison
from ctrp_wishart.report.tables import readable_table
from ctrp_wishart.report.words import left_out

_GUIDE = "What Mai and Zhao (2026) published, beside what we measure."


def section(record: AnalysisRecord) -> Section | None:
    """The comparison with the paper, or None unless the data are the real CTRP."""
    source = record.data.source
    if not record.has_clusters or source.simulated or not source.format.startswith("ctrp"):
        return None
    if source.format == "ctrp-published":
        return Section("The paper", _GUIDE, [_published_results(record)])
    return Section("The paper", _GUIDE, [_recomputed_matrices(record)])


def _published_results(record: AnalysisRecord) -> Block:
    if record.paper_comparison is None:
        return left_out("The comparison", record.skipped["paper_comparison"])
    return readable_table("Side by side", record.paper_comparison)


def _recomputed_matrices(record: AnalysisRecord) -> Block:
    if record.matrix_comparison is None:
        return left_out("The comparison", record.skipped["matrix_comparison"])
    return Plot(
        "matrix_comparison",
        "Each drug's variance at each dose, recomputed against published. The published ones "
        "appear to be of raw log2 luminescence, so those of viability are far smaller.",
        draw=partial(matrix_comparison, record.matrix_comparison),
        draw_narrow=partial(matrix_comparison, record.matrix_comparison, narrow=True),
    )
