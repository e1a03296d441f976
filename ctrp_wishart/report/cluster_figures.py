"""Figures of the clusters, drawn with matplotlib."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.cluster_colours import cluster_colours
from ctrp_wishart.report.style import colour, commonest, panels, wrapped

_MOST_DOSES_WITH_NUMBERS = 6


def example_curves(results: AnalysisRecord, table: pd.DataFrame) -> Figure:
    figure, axes = panels(table["cluster"].nunique(), 3, 2.4)
    margin = np.ptp(table["response"]) / 20
    limits = table["response"].min() - margin, table["response"].max() + margin
    for axis, (cluster, rows) in zip(axes, table.groupby("cluster"), strict=True):
        curves = rows.pivot(index="dose", columns="sample", values="response")
        axis.plot(curves.to_numpy(), color=colour(cluster - 1), alpha=0.45, linewidth=0.8)
        axis.set_xticks(
            range(len(curves)), results.data.dose_labels, rotation=45, ha="right", size=7
        )
        name = results.data.drugs["name"][rows["drug_id"].iloc[0]]
        axis.set_title(wrapped(f"Cluster {cluster}: {name}", 26))
        axis.set(ylabel=results.data.source.response.capitalize(), ylim=limits)
    return figure


def cluster_matrices(results: AnalysisRecord, component: int) -> Figure:
    mean = results.model.scales_[component] * results.model.dof_[component]
    spreads, labels = np.sqrt(np.diag(mean)), results.data.dose_labels
    figure, axes = panels(2, 2, 2.8)
    shown = [
        ("covariance", mean, "viridis"),
        ("correlation", mean / np.outer(spreads, spreads), "cividis"),
    ]
    ticks = range(0, len(labels), 1 + len(labels) // 13)
    for axis, (title, matrix, colours) in zip(axes, shown, strict=True):
        axis.figure.colorbar(axis.imshow(matrix, colours), ax=axis)
        if title == "correlation" and len(labels) <= _MOST_DOSES_WITH_NUMBERS:
            _write_cells(axis, matrix)
        axis.set_xticks(ticks, labels[:: ticks.step], rotation=45, ha="right", size=8)
        axis.set_yticks(ticks, labels[:: ticks.step], size=8)
        axis.set_title(f"Cluster {component + 1}: {title}")
    return figure


def alluvial(results: AnalysisRecord) -> Figure:
    classes = commonest(results.data.drugs["moa"]).dropna()
    line_breaks = max(wrapped(name).count("\n") for name in classes.unique())
    height = 1.2 + (0.22 + 0.08 * line_breaks) * classes.nunique()
    figure, axes = panels(len(results.shown), 2, height)
    for axis, key in zip(axes, results.shown.items(), strict=True):
        labels = pd.Series(results.models[key].labels_, results.data.drugs.index)
        _draw_flows(
            axis, pd.crosstab(classes, labels[classes.index]), cluster_colours(results, key[0])
        )
        axis.set_title(METHOD_NAMES[key[0]])
    return figure


def coclustering(model: Any) -> Figure:
    order = np.argsort(model.labels_, kind="stable")
    figure, [axis] = panels(1, 2, 3.2)
    image = axis.imshow(model.coclustering()[np.ix_(order, order)], "Blues", vmin=0, vmax=1)
    axis.figure.colorbar(image, ax=axis, label="Probability of sharing a cluster")
    axis.set(xticks=[], yticks=[], xlabel="Drugs, by cluster", ylabel="Drugs, by cluster")
    return figure


def _write_cells(axis: Any, matrix: np.ndarray) -> None:
    for row, column in zip(*np.tril_indices(len(matrix), -1), strict=True):
        value = matrix[row, column]
        ink = "black" if value > matrix.min() + np.ptp(matrix) / 2 else "white"
        axis.text(column, row, f"{value:.2f}", ha="center", va="center", size=7, color=ink)


def _draw_flows(axis: Any, counts: pd.DataFrame, colours: list[str]) -> None:
    flows, n = counts.to_numpy(), counts.to_numpy().sum()
    # Wide gaps on the left leave every class room for its label.
    left = np.cumsum(flows.sum(axis=1) + 0.14 * n) - flows.sum(axis=1) - 0.14 * n
    gap = (left[-1] + flows[-1].sum() - n) / max(flows.shape[1], 1)
    right = np.cumsum(flows.sum(axis=0) + gap) - flows.sum(axis=0) - gap / 2
    for top, size, name in zip(left, flows.sum(axis=1), counts.index, strict=True):
        axis.bar(-0.02, size, 0.04, top, color="#555")
        axis.text(-0.06, top + size / 2, wrapped(name), ha="right", va="center", size=7)
    for top, size, label in zip(right, flows.sum(axis=0), counts.columns, strict=True):
        axis.bar(1.02, size, 0.04, top, color=colours[label])
        axis.text(1.06, top + size / 2, str(label + 1), va="center", size=8)
    x = np.linspace(0, 1, 30)
    for row, column in zip(*np.nonzero(flows), strict=True):
        top = left[row] + (right[column] - left[row]) * x * x * (3 - 2 * x)
        size = flows[row, column]
        axis.fill_between(
            x, top, top + size, color=colours[counts.columns[column]], alpha=0.6, lw=0
        )
        left[row] += size
        right[column] += size
    axis.invert_yaxis()
    axis.set_axis_off()
