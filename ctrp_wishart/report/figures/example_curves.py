"""Dose-response curves of each cluster's most typical drug."""

import pandas as pd
from matplotlib.figure import Figure

from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.report.figures.colours import colour
from ctrp_wishart.report.figures.layout import panels
from ctrp_wishart.report.words import wrapped


def example_curves(table: pd.DataFrame, data: DrugCovariances) -> Figure:
    """One panel a cluster, all on one scale, from ``AnalysisRecord.example_curves``."""
    lowest = table["response"].min()
    highest = table["response"].max()
    margin = (highest - lowest) / 20

    clusters = sorted(table["cluster"].unique())
    figure, axes = panels(len(clusters), columns=3, height=2.4)
    for axis, cluster in zip(axes, clusters, strict=True):
        rows = table[table["cluster"] == cluster]
        curves = rows.pivot(index="dose", columns="sample", values="response")
        name = data.drugs["name"][rows["drug_id"].iloc[0]]
        axis.plot(curves.to_numpy(), color=colour(cluster - 1), alpha=0.45, linewidth=0.8)
        axis.set_xticks(range(len(curves)), data.dose_labels, rotation=45, ha="right", size=7)
        axis.set_title(wrapped(f"Cluster {cluster}: {name}", width=26))
        axis.set_ylabel(data.source.response.capitalize())
        axis.set_ylim(lowest - margin, highest + margin)
    return figure
