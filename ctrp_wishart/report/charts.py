"""Figures of tidy tables, drawn with plotnine."""

from typing import Any

import plotnine as p9

from ctrp_wishart.common.thresholds import STABLE
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.style import METHOD_COLOURS, theme, worded

_FEWEST_CONFIDENT = 5


def criteria(results: AnalysisRecord, narrow: bool = False) -> Any:
    about = ["method", "k", "selected", "converged"]
    table = results.selection.melt(about, ["bic", "icl", "elpd_loo"]).dropna()
    table = worded(table, "method", "variable")
    # The methods often agree, and would hide each other.
    places = table["method"].cat.codes
    table["beside_k"] = table["k"] + 0.012 * table["k"].nunique() * (places - places.max() / 2)
    return (
        p9.ggplot(table, p9.aes("beside_k", "value", color="method"))
        + p9.geom_line(size=0.3)
        + p9.geom_point(data=table[table["converged"]], size=1)
        + p9.geom_point(data=table[~table["converged"]], shape="x", size=2.5, show_legend=False)
        + p9.geom_point(data=table[table["selected"]], size=4, fill="none", show_legend=False)
        + p9.facet_wrap("variable", scales="free_y", ncol=1 if narrow else 3)
        + p9.scale_color_manual(METHOD_COLOURS)
        + p9.scale_x_continuous(
            breaks=table["k"].unique()[:: 1 + table["k"].nunique() // 12].tolist()
        )
        + p9.labs(x="Number of clusters, K", y="")
        + p9.guides(color=p9.guide_legend(nrow=2 if narrow else 1))
        + theme(1 + 1.7 * table["variable"].nunique() if narrow else 3.1, narrow)
    )


def stability(table: Any, narrow: bool = False) -> Any:
    return (
        p9.ggplot(table, p9.aes("factor(k)", "stability", ymin="low", ymax="high", group=1))
        + p9.geom_hline(yintercept=STABLE, linetype="dashed", color="grey")
        + p9.geom_pointrange(p9.aes(color="recommended"), show_legend=False)
        + p9.scale_color_manual({True: "#D55E00", False: "#333333"})
        + p9.expand_limits(y=(0, 1))
        + p9.labs(x="Number of clusters, K", y="Agreement after resampling")
        + theme(2.5, narrow)
    )


def agreement(shown: Any, narrow: bool = False) -> Any:
    if shown["n"].nunique() == 1:  # Nothing is missing, so both sets hold the same drugs.
        shown = shown[shown["drug_set"] == shown["drug_set"].iloc[0]]
    n_sets = shown["drug_set"].nunique()
    facets: Any = p9.facet_grid("drug_set", "metric", scales="free")
    if narrow:
        facets = p9.facet_wrap(["metric", "drug_set"], ncol=2, scales="free_x")
    return (
        _against_chance(worded(shown, "method", "metric", "drug_set"), "method")
        + p9.geom_point(p9.aes(color="method"), size=2.5, show_legend=False)
        + p9.scale_color_manual(METHOD_COLOURS)
        + facets
        + theme(0.6 + (3.8 if narrow else 1.5) * n_sets, narrow)
        + p9.theme(
            panel_spacing_x=0.05 if narrow else 0.02,
            axis_text_x=p9.element_text(rotation=45, ha="right"),
        )
    )


def scoreboard(table: Any, narrow: bool = False) -> Any:
    table = table[(table["metric"] != "confident_accuracy") | (table["n"] >= _FEWEST_CONFIDENT)]
    n_panels = table["metric"].nunique()
    columns = 1 if narrow else 2 if n_panels == 4 else 3
    panel_height = 0.4 + 0.17 * table["view"].nunique()
    return (
        _against_chance(worded(table, "view", "metric"), "view")
        + p9.geom_segment(p9.aes(x="low", xend="high", yend="view"), color="#0072B2")
        + p9.geom_point(color="#0072B2", size=2)
        + p9.facet_wrap("metric", ncol=columns)
        + p9.scale_x_continuous(limits=(0, 1), breaks=(0, 0.5, 1))
        + theme(0.6 + panel_height * -(-n_panels // columns), narrow)
    )


def matrix_comparison(table: Any, narrow: bool = False) -> Any:
    return (
        p9.ggplot(table, p9.aes("published_variance", "recomputed_variance", color="factor(dose)"))
        + p9.geom_point(size=0.8)
        + p9.scale_x_log10()
        + p9.scale_y_log10()
        + p9.scale_color_cmap_d("viridis")
        + p9.labs(x="Published variance (colour: dose in µM)", y="Recomputed variance")
        + theme(4, narrow)
    )


def _against_chance(table: Any, row: str) -> Any:
    return (
        p9.ggplot(table, p9.aes("value", row, group=1))  # One group draws in one go.
        + p9.geom_point(p9.aes(x="chance"), shape="x", color="#555555", size=2)
        + p9.labs(x="Score (× marks chance)", y="")
    )
