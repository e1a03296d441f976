"""Scores against the annotations, each beside what chance would give."""

import math

import pandas as pd
import plotnine as p9

from ctrp_wishart.report.figures.colours import BLUE, METHOD_COLOURS, MID_GREY
from ctrp_wishart.report.figures.layout import theme
from ctrp_wishart.report.words import worded

# An accuracy over fewer confident calls than this says too little to draw.
_FEWEST_CONFIDENT = 5


def agreement(scores: pd.DataFrame, narrow: bool = False) -> p9.ggplot:
    """Each method's scores, from the rows of ``AnalysisRecord.agreement`` at one K a method."""
    if scores["n"].nunique() == 1:  # Nothing is missing, so both sets hold the same drugs.
        scores = scores[scores["drug_set"] == scores["drug_set"].iloc[0]]

    if narrow:
        facets = p9.facet_wrap(["metric", "drug_set"], ncol=2, scales="free_x")
        height_per_set = 3.8
        spacing = 0.05
    else:
        facets = p9.facet_grid("drug_set", "metric", scales="free")
        height_per_set = 1.5
        spacing = 0.02
    height = 0.6 + height_per_set * scores["drug_set"].nunique()
    return (
        _against_chance(worded(scores, "method", "metric", "drug_set"), rows="method")
        + p9.geom_point(p9.aes(color="method"), size=2.5, show_legend=False)
        + p9.scale_color_manual(METHOD_COLOURS)
        + facets
        + theme(height, narrow)
        + p9.theme(panel_spacing_x=spacing, axis_text_x=p9.element_text(rotation=45, ha="right"))
    )


def scoreboard(scores: pd.DataFrame, narrow: bool = False) -> p9.ggplot:
    """Each view of similarity with its interval, from ``AnalysisRecord.scoreboard``."""
    telling = (scores["metric"] != "confident_accuracy") | (scores["n"] >= _FEWEST_CONFIDENT)
    scores = scores[telling]

    n_panels = scores["metric"].nunique()
    if narrow:
        columns = 1
    elif n_panels == 4:
        columns = 2  # A square, rather than one panel alone in its row.
    else:
        columns = 3
    panel_height = 0.4 + 0.17 * scores["view"].nunique()
    height = 0.6 + panel_height * math.ceil(n_panels / columns)
    return (
        _against_chance(worded(scores, "view", "metric"), rows="view")
        + p9.geom_segment(p9.aes(x="low", xend="high", yend="view"), color=BLUE)
        + p9.geom_point(color=BLUE, size=2)
        + p9.facet_wrap("metric", ncol=columns)
        + p9.scale_x_continuous(limits=(0, 1), breaks=(0, 0.5, 1))
        + theme(height, narrow)
    )


def _against_chance(scores: pd.DataFrame, rows: str) -> p9.ggplot:
    return (
        p9.ggplot(scores, p9.aes("value", rows, group=1))  # One group draws in one go.
        + p9.geom_point(p9.aes(x="chance"), shape="x", color=MID_GREY, size=2)
        + p9.labs(x="Score (× marks chance)", y="")
    )
