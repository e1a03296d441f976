"""The section that describes each of the primary method's clusters."""

from functools import partial

import pandas as pd

from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.blocks import Block, Plot, Section, Table
from ctrp_wishart.report.figures.cluster_matrices import cluster_matrices
from ctrp_wishart.report.tables import readable_table

_MOST_ENRICHED_TERMS = 8


def section(record: AnalysisRecord) -> Section | None:
    """For each cluster that has drugs: its matrices, a caption and its members."""
    if not record.has_clusters:
        return None
    guide = (
        f"From the {METHOD_NAMES[record.primary]} model. In a covariance, bright cells are doses "
        "at which samples differ most. In a correlation, they join doses that rank samples "
        "alike. Stability above 0.75 is good. Enrichment is at a false-discovery rate of "
        f"{SIGNIFICANT:.0%}."
    )
    primary = record.clusters[record.clusters["method"] == record.primary]
    occupied = primary[primary["size"] > 0]

    blocks: list[Block] = []
    for _, row in occupied.iterrows():
        cluster = row["cluster"]
        draw = partial(cluster_matrices, record, cluster)
        blocks.append(Plot(f"cluster_{cluster}", _caption(record, row), draw))
        blocks.append(_members(record, cluster))
    return Section("Clusters", guide, blocks)


def _caption(record: AnalysisRecord, row: pd.Series) -> str:
    caption = f"Cluster {row['cluster']}: {row['size']} drugs"
    if pd.notna(row["stability"]):
        caption += f", stability {row['stability']:.2f}"
    caption += f". {row['description']}"
    if record.enrichment is not None:
        caption += " " + _enriched_terms(record.enrichment, row["method"], row["cluster"])
    return caption


def _enriched_terms(enrichment: pd.DataFrame, method: str, cluster: int) -> str:
    tested = enrichment[(enrichment["method"] == method) & (enrichment["cluster"] == cluster)]
    hits = tested[tested["q_value"] < SIGNIFICANT].head(_MOST_ENRICHED_TERMS)
    if hits.empty:
        return "Nothing is enriched."
    terms = [f"{hit.term!s} ({hit.in_cluster!s} of {hit.in_all!s})" for hit in hits.itertuples()]
    return f"Enriched for: {'; '.join(terms)}."


def _members(record: AnalysisRecord, cluster: int) -> Table:
    is_member = record.model.labels_ == cluster - 1
    names = sorted(record.data.drugs["name"][is_member], key=str.casefold)
    rows = pd.DataFrame({"drugs": [", ".join(names)]})
    return readable_table(f"The drugs of cluster {cluster}", rows, folded=True)
