"""The section on what was read, kept and left out."""

from functools import partial

import pandas as pd

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.example_curves import example_curves
from ctrp_wishart.report.tables import readable_table
from ctrp_wishart.report.words import left_out

_GUIDE = (
    "Each drug is summed up by how samples differ at each dose, and by how those differences "
    "carry over from dose to dose: its covariance, or dose shape."
)


def section(record: AnalysisRecord) -> Section:
    """The doses, the filters, some curves, and how the file was read."""
    data = record.data
    steps = pd.DataFrame(data.steps, columns=["step", "drugs"])
    notes = pd.DataFrame({"note": data.source.notes})
    blocks: list[Block] = [
        f"Doses: {', '.join(data.dose_labels)}.",
        readable_table("Drugs kept", steps),
        readable_table("Drugs left out", data.excluded, folded=True),
        _curves(record),
        readable_table("How the data were read", notes, folded=True),
    ]
    return Section("Data", _GUIDE, blocks)


def _curves(record: AnalysisRecord) -> Block:
    if record.example_curves is None:
        return left_out("Example curves", record.skipped["example_curves"])
    return Plot(
        "example_curves",
        "Dose-response curves of each cluster's most typical drug, one line per sample.",
        draw=partial(example_curves, record.example_curves, record.data),
    )
