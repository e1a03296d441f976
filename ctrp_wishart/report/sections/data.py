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
_GUIDE_WITHOUT_CLUSTERS = "Each drug is summed up by which samples respond to it: its profile."


def section(record: AnalysisRecord) -> Section:
    """The doses, the filters, some curves, and how the file was read."""
    data = record.data
    reading = _reading(record)
    if not record.has_clusters:
        excluded = readable_table("Drugs left out", data.excluded, folded=True)
        return Section("Data", _GUIDE_WITHOUT_CLUSTERS, [excluded, reading])

    steps = pd.DataFrame(data.steps, columns=["step", "drugs"])
    blocks: list[Block] = [
        f"Doses: {', '.join(data.dose_labels)}.",
        readable_table("Drugs kept", steps),
        readable_table("Drugs left out of the clusters", data.excluded, folded=True),
        _curves(record),
        reading,
    ]
    return Section("Data", _GUIDE, blocks)


def _reading(record: AnalysisRecord) -> Block:
    notes = list(record.data.source.notes)
    if record.profiles is not None:
        notes += [note for note in record.profiles.source.notes if note not in notes]
    table = pd.DataFrame({"note": notes})
    return readable_table("How the data were read", table, folded=record.has_clusters)


def _curves(record: AnalysisRecord) -> Block:
    if record.example_curves is None:
        return left_out("Example curves", record.skipped["example_curves"])
    return Plot(
        "example_curves",
        "Dose-response curves of each cluster's most typical drug, one line per sample.",
        draw=partial(example_curves, record.example_curves, record.data),
    )
