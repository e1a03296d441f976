"""Figures of tidy tables, drawn with plotnine."""

from typing import Any

import plotnine as p9

from ctrp_wishart.report.style import METHOD_COLOURS, theme, worded
from ctrp_wishart.results import Results


def criteria(results: Results) -> Any:
    table = results.selection.melt(["method", "k", "selected"], ["bic", "icl", "elpd_loo"]).dropna()
    table = worded(table, "method", "variable")
    return (
        p9.ggplot(table, p9.aes("k", "value", color="method"))
        + p9.geom_line()
        + p9.geom_point(size=1)
        + p9.geom_point(data=table[table["selected"]], size=4, fill="none", show_legend=False)
        + p9.facet_wrap("variable", scales="free_y")
        + p9.scale_color_manual(METHOD_COLOURS)
        + p9.scale_x_continuous(
            breaks=table["k"].unique()[:: 1 + table["k"].nunique() // 12].tolist()
        )
        + p9.labs(x="Number of clusters, K", y="")
        + theme(3.1)
    )


def stability(table: Any) -> Any:
    return (
        p9.ggplot(table, p9.aes("factor(k)", "stability", ymin="low", ymax="high"))
        + p9.geom_hline(yintercept=0.8, linetype="dashed", color="grey")
        + p9.geom_pointrange(p9.aes(color="recommended"), show_legend=False)
        + p9.scale_color_manual({True: "#D55E00", False: "#333333"})
        + p9.expand_limits(y=(0, 1))
        + p9.labs(x="Number of clusters, K", y="Agreement after resampling")
        + theme(2.5)
    )


def agreement(shown: Any) -> Any:
    return (
        _against_chance(worded(shown, "method", "metric", "drug_set"), "method")
        + p9.geom_point(p9.aes(color="method"), size=2.5, show_legend=False)
        + p9.scale_color_manual(METHOD_COLOURS)
        + p9.facet_grid("drug_set", "metric", scales="free")
        + theme(0.6 + 1.6 * shown["drug_set"].nunique())
        + p9.theme(panel_spacing_x=0.02, axis_text_x=p9.element_text(rotation=45, ha="right"))
    )


def scoreboard(table: Any) -> Any:
    return (
        _against_chance(worded(table, "view", "metric"), "view")
        + p9.geom_errorbarh(p9.aes(xmin="low", xmax="high"), height=0, color="#0072B2")
        + p9.geom_point(color="#0072B2", size=2)
        + p9.facet_wrap("metric", ncol=3)
        + p9.scale_x_continuous(limits=(0, 1), breaks=(0, 0.5, 1))
        + theme(0.6 + 1.6 * -(-table["metric"].nunique() // 3))
    )


def matrix_comparison(table: Any) -> Any:
    return (
        p9.ggplot(table, p9.aes("published_variance", "recomputed_variance", color="factor(dose)"))
        + p9.geom_point(size=0.8)
        + p9.scale_x_log10()
        + p9.scale_y_log10()
        + p9.scale_color_cmap_d("viridis")
        + p9.labs(x="Published variance (colour: dose in µM)", y="Recomputed variance")
        + theme(4)
    )


def _against_chance(table: Any, row: str) -> Any:
    return (
        p9.ggplot(table, p9.aes("value", row))
        + p9.geom_point(p9.aes(x="chance"), shape="x", color="#555555", size=2)
        + p9.labs(x="Score (× marks chance)", y="")
    )
