"""The section on how well similarity finds mechanism, and what it predicts."""

from functools import partial

from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.scores import scoreboard
from ctrp_wishart.report.tables import readable_table
from ctrp_wishart.report.words import left_out

_GUIDE = (
    "Drugs can be alike in dose shape, in selectivity (which samples respond) and in "
    "structure. The scoreboard shows how often each finds a known relative. Predicted "
    "mechanisms are hypotheses to test: a probability assumes that the drug belongs to one of "
    "the annotated classes."
)
_HYPOTHESIS_TITLES = {
    "new": "Hypotheses: unannotated drugs",
    "contradicts": "Hypotheses: against the annotation",
}
_HYPOTHESIS_COLUMNS = ["name", "annotated", "predicted", "probability"]


def section(record: AnalysisRecord) -> Section:
    """The scoreboard, and the predictions that are worth testing."""
    return Section("Similar drugs", _GUIDE, [*_scoreboard(record), *_hypotheses(record)])


def _scoreboard(record: AnalysisRecord) -> list[Block]:
    # That of the clustered drugs also scores dose shape.
    scores = record.scoreboard
    skipped = record.skipped
    if not record.has_clusters and record.similarity is not None:
        scores = record.similarity.scoreboard
        skipped = record.similarity.skipped
    if scores is None:
        return [left_out("The scoreboard", skipped["scoreboard"])]
    return [
        Plot(
            "scoreboard",
            "Each view of similarity against known targets and classes, with 95% intervals.",
            draw=partial(scoreboard, scores),
            draw_narrow=partial(scoreboard, scores, narrow=True),
        ),
        readable_table("Scores", scores, folded=True),
    ]


def _hypotheses(record: AnalysisRecord) -> list[Block]:
    if record.all_mechanisms is None:
        return [left_out("Likely mechanisms", record.skipped["mechanisms"])]

    surest_first = record.all_mechanisms.sort_values("probability", ascending=False)
    tables: list[Block] = []
    for kind, title in _HYPOTHESIS_TITLES.items():
        rows = surest_first[surest_first["hypothesis"] == kind]
        if not rows.empty:
            tables.append(readable_table(title, rows[_HYPOTHESIS_COLUMNS]))
    if not tables:
        return [f"No new prediction is {CONFIDENT:.0%} sure."]
    return tables
