"""The sections of an analysis's report, one a file."""

from collections.abc import Callable

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Section
from ctrp_wishart.report.sections import (
    choice_of_k,
    clusters,
    covariates,
    data,
    diagnostics,
    drugs,
    groups,
    mechanisms,
    methods,
    paper,
    similar_drugs,
)

# In the page's order. A section that does not apply to an analysis returns None.
SECTIONS: list[Callable[[AnalysisRecord], Section | None]] = [
    data.section,
    groups.section,
    choice_of_k.section,
    clusters.section,
    mechanisms.section,
    similar_drugs.section,
    drugs.section,
    covariates.section,
    diagnostics.section,
    paper.section,
    methods.section,
]
