"""The section on how many clusters there are."""

from functools import partial

import pandas as pd

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.choice_of_k import criteria, stability
from ctrp_wishart.report.tables import readable_table
from ctrp_wishart.report.words import left_out

_GUIDE = (
    "More clusters nearly always fit a real screen better, so we also ask which number "
    "survives resampling of the data."
)


def section(record: AnalysisRecord) -> Section | None:
    """The criteria of fit and the stability, at each K."""
    if not record.has_clusters:
        return None
    blocks: list[Block] = []
    if record.selection["k"].nunique() > 1:
        blocks.append(_criteria(record.selection))
    blocks.append(_stability(record))
    blocks.append(readable_table("All criteria", record.selection, folded=True))
    return Section("Number of clusters", _GUIDE, blocks)


def _criteria(selection: pd.DataFrame) -> Plot:
    caption = "Criteria of fit against the number of clusters. Rings mark each method's choice."
    if not selection["converged"].all():
        caption += " A cross marks a fit that did not converge, whose value means little."
    return Plot(
        "criteria",
        caption,
        draw=partial(criteria, selection),
        draw_narrow=partial(criteria, selection, narrow=True),
    )


def _stability(record: AnalysisRecord) -> Block:
    if record.stability is None:
        return left_out("Stability", record.skipped["stability"])
    caption = (
        "Agreement of the EM mixture's clusters with refits to resampled data (mean, 10% to 90%). "
        "Orange is recommended: of the numbers that BIC and elpd allow, the largest that lies "
        "safely above the dashed line, or else the highest point."
    )
    if "one_cloud" in record.stability:
        caption += " A cross marks what slices of one simulated cloud reach."
    return Plot(
        "stability",
        caption,
        draw=partial(stability, record.stability),
    )
