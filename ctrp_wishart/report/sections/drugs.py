"""The section in which the reader looks up a drug."""

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Section, Widget
from ctrp_wishart.report.drug_cards import drug_cards

_GUIDE = "Search, sort by a column, and choose a drug to see its neighbours."


def section(record: AnalysisRecord) -> Section:
    """A table of every drug, whose rows open cards."""
    return Section("Drugs", _GUIDE, [Widget("drugs.html", drug_cards(record))])
