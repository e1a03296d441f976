"""Scores against the annotations, each beside what chance would give."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ctrp_wishart.report.figures.colours import BLUE, METHOD_COLOURS, MID_GREY
from ctrp_wishart.report.figures.layout import panels
from ctrp_wishart.report.words import worded

# An accuracy over fewer confident calls than this says too little to draw.
_FEWEST_CONFIDENT = 5
# In inches.
_ROW_HEIGHT = 0.17
_TITLE_AND_AXIS = 0.75


def agreement(scores: pd.DataFrame) -> Figure:
    """Each method's scores, from the rows of ``AnalysisRecord.agreement`` at one K a method."""
    if scores["n"].nunique() == 1:  # Nothing is missing, so both sets hold the same drugs.
        scores = scores[scores["drug_set"] == scores["drug_set"].iloc[0]]
    scores = worded(scores, "method", "metric", "drug_set")

    parts = scores.groupby(["metric", "drug_set"], observed=True)
    figure, axes = panels(len(parts), columns=2, height=_height(scores["method"]))
    for axis, ((metric, drug_set), rows) in zip(axes, parts, strict=True):
        colours = [METHOD_COLOURS[method] for method in rows["method"]]
        _draw_against_chance(axis, rows, rows["method"], colours)
        axis.set_title(f"{metric}: {drug_set}")
    return figure


def scoreboard(scores: pd.DataFrame) -> Figure:
    """Each view of similarity with its interval, from ``AnalysisRecord.scoreboard``."""
    telling = (scores["metric"] != "confident_accuracy") | (scores["n"] >= _FEWEST_CONFIDENT)
    scores = worded(scores[telling], "view", "metric")

    parts = scores.groupby("metric", observed=True)
    figure, axes = panels(len(parts), columns=2, height=_height(scores["view"]))
    for axis, (metric, rows) in zip(axes, parts, strict=True):
        axis.hlines(rows["view"].cat.codes, rows["low"], rows["high"], color=BLUE)
        _draw_against_chance(axis, rows, rows["view"], [BLUE])
        axis.set(title=metric, xlim=(-0.03, 1.03), xticks=(0, 0.5, 1))
    return figure


def _height(labels: pd.Series) -> float:
    return _TITLE_AND_AXIS + _ROW_HEIGHT * labels.nunique()


def _draw_against_chance(
    axis: Axes, rows: pd.DataFrame, labels: pd.Series, colours: list[str]
) -> None:
    """``labels`` is categorical, so that a row has the same place in every panel."""
    places = labels.cat.codes
    axis.scatter(rows["chance"], places, marker="x", color=MID_GREY, s=20, linewidths=1)
    axis.scatter(rows["value"], places, color=colours, s=28)
    axis.set_yticks(places, labels, size=8)
    axis.set_ylim(-0.6, len(labels.cat.categories) - 0.4)
    axis.set_xlabel("Score (× marks chance)")
    axis.locator_params(axis="x", nbins=4)
    axis.grid(color="#e1e6eb")
    axis.set_axisbelow(True)
