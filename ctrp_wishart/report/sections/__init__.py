"""The sections of an analysis's report, one a file."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Section
from ctrp_wishart.report.sections import (
    choice_of_k,
    clusters,
    covariates,
    data,
    diagnostics,
    drugs,
    families,
    groups,
    hypotheses,
    mechanisms,
    methods,
    paper,
    similar_drugs,
)

SectionBuilder: TypeAlias = Callable[[AnalysisRecord], Section | None]
"""It returns None where its section does not apply to an analysis."""

# Both lists are in the page's order. The answers are open, and the details folded.
ANSWERS: list[SectionBuilder] = [
    drugs.section,
    families.section,
    hypotheses.section,
    clusters.section,
    groups.section,
]
DETAILS: list[SectionBuilder] = [
    similar_drugs.section,
    mechanisms.section,
    choice_of_k.section,
    covariates.section,
    diagnostics.section,
    paper.section,
    data.section,
    methods.section,
]


def build_sections(record: AnalysisRecord) -> list[Section]:
    """The sections that apply to an analysis, in the page's order."""
    sections = []
    for build_section in [*ANSWERS, *DETAILS]:
        section = build_section(record)
        if section is not None:
            sections.append(replace(section, folded=build_section in DETAILS))
    return sections
