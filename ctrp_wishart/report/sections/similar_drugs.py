"""The section on how well similarity finds known targets and classes."""

from functools import partial

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.scores import scoreboard
from ctrp_wishart.report.tables import readable_table
from ctrp_wishart.report.words import left_out

_TITLE = "Scores of similarity"
_GUIDE = (
    "Drugs can be alike in several ways, such as selectivity (which samples respond) and "
    "structure. The scoreboard shows how often each finds a known relative."
)


def section(record: AnalysisRecord) -> Section | None:
    """The scoreboard, or None for summaries without annotations."""
    # That of the clustered drugs also scores dose shape.
    scores = record.scoreboard
    if not record.has_clusters and record.similarity is not None:
        scores = record.similarity.scoreboard
        if scores is None:
            return None
    if scores is None:
        return Section(_TITLE, _GUIDE, [left_out("The scoreboard", record.skipped["scoreboard"])])
    blocks: list[Block] = [
        Plot(
            "scoreboard",
            "Each view of similarity against known targets and classes, with 95% intervals.",
            draw=partial(scoreboard, scores),
        ),
        readable_table("Scores", scores, folded=True),
    ]
    return Section(_TITLE, _GUIDE, blocks)
