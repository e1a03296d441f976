"""The section that describes each of the primary method's clusters."""

from functools import partial

import pandas as pd

from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.blocks import Block, Column, Columns, Group, Plot, Section
from ctrp_wishart.report.figures.cluster_matrices import cluster_matrices
from ctrp_wishart.report.figures.colours import colour
from ctrp_wishart.report.tables import by_name, drug_links
from ctrp_wishart.report.words import counted

_MOST_ENRICHED_TERMS = 8


def section(record: AnalysisRecord) -> Section | None:
    """The clusters that have drugs, side by side."""
    if not record.has_clusters:
        return None
    guide = (
        "These group drugs by the doses at which samples differ, which need not follow mechanism. "
        "All share their axes and colour scales. The variance says how much samples differ at "
        "each dose, with the other clusters in grey. Bright cells of the correlation join doses "
        "that rank samples alike. Stability above 0.75 is good, and enrichment is at a "
        f"false-discovery rate of {SIGNIFICANT:.0%}. Model: {METHOD_NAMES[record.primary]}."
    )
    primary = record.clusters[record.clusters["method"] == record.primary]
    occupied = primary[primary["size"] > 0]
    columns = [_column(record, row) for _, row in occupied.iterrows()]
    return Section("Dose-shape clusters", guide, [Columns(columns)])


def _column(record: AnalysisRecord, row: pd.Series) -> Column:
    cluster = row["cluster"]
    title = f"Cluster {cluster}: {counted(row['size'], 'drug')}"
    if pd.notna(row["stability"]):
        title += f", stability {row['stability']:.2f}"

    caption = f"Variance against dose, covariance and correlation of cluster {cluster}."
    draw = partial(cluster_matrices, record.model, record.data.dose_labels, cluster)
    blocks: list[Block] = [
        row["description"],
        Plot(f"cluster_{cluster}", caption, draw),
    ]
    if record.enrichment is not None:
        blocks.append(_enriched_terms(record.enrichment, row["method"], cluster))
    blocks.append(_members(record, cluster))
    return Column(title, colour(cluster - 1), blocks)


def _enriched_terms(enrichment: pd.DataFrame, method: str, cluster: int) -> str:
    tested = enrichment[(enrichment["method"] == method) & (enrichment["cluster"] == cluster)]
    hits = tested[tested["q_value"] < SIGNIFICANT].head(_MOST_ENRICHED_TERMS)
    if hits.empty:
        return "Nothing is enriched."
    terms = [f"{hit.term!s} ({hit.in_cluster!s} of {hit.in_all!s})" for hit in hits.itertuples()]
    return f"Enriched for: {'; '.join(terms)}."


def _members(record: AnalysisRecord, cluster: int) -> Group:
    names = record.data.drugs["name"]
    members = by_name(names.index[record.model.labels_ == cluster - 1], names)
    return Group(f"The drugs of cluster {cluster}", [drug_links(members, names)], folded=True)
