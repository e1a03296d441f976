"""The section in which the reader looks up a drug."""

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Section, Widget
from ctrp_wishart.report.explorer.of_analysis import analysis_explorer

_MAP_GUIDE = (
    "Each point is a drug, placed near the drugs that are most like it. "
    "Long distances on the map mean little. "
)
_TABLE_GUIDE = "Choose a drug to open its card, with the evidence for each of its neighbours."


def section(record: AnalysisRecord) -> Section:
    """The map and the table of every drug, which open cards."""
    guide = _TABLE_GUIDE if record.drug_map is None else _MAP_GUIDE + _TABLE_GUIDE
    return Section("Drugs", guide, [Widget("drugs.html", analysis_explorer(record))])
