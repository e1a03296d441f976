"""Figures of the clusters, drawn with matplotlib."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from scipy.cluster.hierarchy import dendrogram, leaves_list

from ctrp_wishart.report.page import wrapped
from ctrp_wishart.report.style import WIDTH, colour, panels
from ctrp_wishart.results import Results
from ctrp_wishart.settings import METHOD_NAMES

_MOST_CLASSES = 14


def example_curves(results: Results, table: pd.DataFrame) -> Figure:
    figure, axes = panels(table["cluster"].nunique(), 3, 2.3, sharey=True)
    for axis, (cluster, rows) in zip(axes, table.groupby("cluster"), strict=True):
        curves = rows.pivot(index="dose", columns="sample", values="response")
        axis.plot(curves.to_numpy(), color=colour(cluster - 1), alpha=0.45, linewidth=0.8)
        axis.set_xticks(
            range(len(curves)), results.data.dose_labels, rotation=45, ha="right", size=7
        )
        name = results.data.drugs["name"][rows["drug_id"].iloc[0]]
        axis.set_title(wrapped(f"Cluster {cluster}: {name}", 28))
    figure.supylabel(results.data.source.response, size=9)
    return figure


def cluster_matrices(results: Results, component: int) -> Figure:
    mean = results.model.scales_[component] * results.model.dof_[component]
    spreads, labels = np.sqrt(np.diag(mean)), results.data.dose_labels
    figure, axes = panels(2, 2, 2.6)
    shown = [
        ("covariance", mean, "viridis"),
        ("correlation", mean / np.outer(spreads, spreads), "cividis"),
    ]
    ticks = range(0, len(labels), 1 + len(labels) // 13)
    for axis, (title, matrix, colours) in zip(axes, shown, strict=True):
        figure.colorbar(axis.imshow(matrix, colours), ax=axis)
        axis.set_xticks(ticks, labels[:: ticks.step], rotation=45, ha="right", size=8)
        axis.set_yticks(ticks, labels[:: ticks.step], size=8)
        axis.set_title(f"Cluster {component + 1}: {title}")
    return figure


def alluvial(results: Results) -> Figure:
    classes = _commonest(results.data.drugs["moa"]).dropna()
    figure, axes = panels(len(results.shown), 2, 4.8)
    for axis, key in zip(axes, results.shown.items(), strict=True):
        labels = pd.Series(results.models[key].labels_, results.data.drugs.index)
        _draw_flows(axis, pd.crosstab(classes, labels[classes.index]))
        axis.set_title(METHOD_NAMES[key[0]])
    return figure


def auc_heatmap(results: Results, heatmap: Any) -> Figure:
    figure = Figure((WIDTH, 8.5), layout="constrained")
    tree, bands, cells = figure.subplots(3, height_ratios=(0.9, 1.3, 4))
    drawn = dendrogram(
        heatmap.drug_linkage, ax=tree, no_labels=True, link_color_func=lambda _: "#444"
    )
    tree.collections[0].set_linewidth(0.6)
    block = heatmap.block.iloc[leaves_list(heatmap.sample_linkage), drawn["leaves"]]
    drugs, tracks, handles = results.data.drugs, {}, []
    for column, title in (("status", "Status"), ("moa", "Mechanism")):
        if column in drugs and drugs[column].notna().any():
            tracks[title], levels = pd.factorize(_commonest(drugs[column]), sort=True)
            handles += [
                Patch(color=colour(code), label=wrapped(f"{title}: {level}", 38))
                for code, level in enumerate(levels[: _MOST_CLASSES + 1])
            ]
    tracks |= {METHOD_NAMES[key[0]]: results.models[key].labels_ for key in results.shown.items()}
    clusters = range(max(results.shown.values()))
    handles += [Patch(color=colour(k), label=f"Cluster {k + 1}") for k in clusters]
    codes = np.array(list(tracks.values()))[:, drugs.index.get_indexer(block.columns)]
    pixels = [[to_rgb("white" if code < 0 else colour(code)) for code in row] for row in codes]
    bands.imshow(pixels, aspect="auto", interpolation="none")
    bands.set_yticks(range(len(tracks)), list(tracks), size=8)
    image = cells.imshow(block, "RdBu", vmin=-3, vmax=3, aspect="auto", interpolation="none")
    figure.colorbar(image, ax=cells, label="Standardised AUC (red: sensitive)")
    rows = "samples" if results.data.auc_by_experiment is None else "experiments"
    cells.set(xlabel=f"{block.shape[1]} drugs", ylabel=f"{len(block)} {rows}", yticks=[])
    for axis in (bands, cells):
        axis.set_xticks([])
    tree.set_axis_off()
    figure.legend(handles=handles, ncols=3, loc="outside lower center", fontsize=7, frameon=False)
    return figure


def coclustering(model: Any) -> Figure:
    order = np.argsort(model.labels_, kind="stable")
    figure, [axis] = panels(1, 1, 3.8)
    image = axis.imshow(model.coclustering()[np.ix_(order, order)], "Blues", vmin=0, vmax=1)
    figure.colorbar(image, ax=axis, label="Probability of sharing a cluster")
    figure.set_figwidth(5)
    axis.set(xticks=[], yticks=[], xlabel="Drugs, by cluster", ylabel="Drugs, by cluster")
    return figure


def _commonest(values: pd.Series) -> pd.Series:
    common = values.value_counts().index[:_MOST_CLASSES]
    return values.where(values.isin(common) | values.isna(), "(rarer classes)")


def _draw_flows(axis: Any, counts: pd.DataFrame) -> None:
    flows, n = counts.to_numpy(), counts.to_numpy().sum()
    # Wide gaps on the left leave every class room for a label of two lines.
    left = np.cumsum(flows.sum(axis=1) + 0.14 * n) - flows.sum(axis=1) - 0.14 * n
    gap = (left[-1] + flows[-1].sum() - n) / max(flows.shape[1], 1)
    right = np.cumsum(flows.sum(axis=0) + gap) - flows.sum(axis=0) - gap / 2
    for top, size, name in zip(left, flows.sum(axis=1), counts.index, strict=True):
        axis.bar(-0.02, size, 0.04, top, color="#555")
        axis.text(-0.06, top + size / 2, wrapped(name), ha="right", va="center", size=7)
    for top, size, label in zip(right, flows.sum(axis=0), counts.columns, strict=True):
        axis.bar(1.02, size, 0.04, top, color=colour(label))
        axis.text(1.06, top + size / 2, str(label + 1), va="center", size=8)
    x = np.linspace(0, 1, 30)
    for row, column in zip(*np.nonzero(flows), strict=True):
        top = left[row] + (right[column] - left[row]) * x * x * (3 - 2 * x)
        size = flows[row, column]
        axis.fill_between(x, top, top + size, color=colour(counts.columns[column]), alpha=0.6, lw=0)
        left[row] += size
        right[column] += size
    axis.invert_yaxis()
    axis.set_axis_off()
