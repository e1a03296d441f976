"""Criteria of fit, and stability, against the number of clusters."""

import pandas as pd
import plotnine as p9

from ctrp_wishart.common.thresholds import STABLE
from ctrp_wishart.report.figures.colours import DARK_GREY, METHOD_COLOURS, ORANGE
from ctrp_wishart.report.figures.layout import theme
from ctrp_wishart.report.words import worded

_CROWDED_TICKS = 12
# The sideways step between methods, as a share of the axis.
_METHOD_STEP = 0.012


def criteria(selection: pd.DataFrame, narrow: bool = False) -> p9.ggplot:
    """BIC, ICL and elpd by K, from ``AnalysisRecord.selection``."""
    table = selection.melt(
        id_vars=["method", "k", "selected", "converged"],
        value_vars=["bic", "icl", "elpd_loo"],
        var_name="criterion",
    )
    table = worded(table.dropna(), "method", "criterion")
    ks = table["k"].unique().tolist()
    tick_step = 1 + len(ks) // _CROWDED_TICKS

    # The methods often agree, and would hide each other.
    places = table["method"].cat.codes
    centred_places = places - places.max() / 2
    table["beside_k"] = table["k"] + _METHOD_STEP * len(ks) * centred_places

    height = 1 + 1.7 * table["criterion"].nunique() if narrow else 3.1
    return (
        p9.ggplot(table, p9.aes("beside_k", "value", color="method"))
        + p9.geom_line(size=0.3)
        + p9.geom_point(data=table[table["converged"]], size=1)
        + p9.geom_point(data=table[~table["converged"]], shape="x", size=2.5, show_legend=False)
        + p9.geom_point(data=table[table["selected"]], size=4, fill="none", show_legend=False)
        + p9.facet_wrap("criterion", scales="free_y", ncol=1 if narrow else 3)
        + p9.scale_color_manual(METHOD_COLOURS)
        + p9.scale_x_continuous(breaks=ks[::tick_step])
        + p9.labs(x="Number of clusters, K", y="")
        + p9.guides(color=p9.guide_legend(nrow=2 if narrow else 1))
        + theme(height, narrow)
    )


def stability(table: pd.DataFrame) -> p9.ggplot:
    """Agreement after resampling by K, from ``AnalysisRecord.stability``."""
    plot = (
        p9.ggplot(table, p9.aes("factor(k)", "stability", ymin="low", ymax="high", group=1))
        + p9.geom_hline(yintercept=STABLE, linetype="dashed", color="grey")
        + p9.geom_pointrange(p9.aes(color="recommended"), show_legend=False)
        + p9.scale_color_manual({True: ORANGE, False: DARK_GREY})
        + p9.expand_limits(y=(0, 1))
        + p9.labs(x="Number of clusters, K", y="Agreement after resampling")
        + theme(height=2.5, narrow=True)
    )
    if "one_cloud" in table:  # Folders of format 1 lack it.
        plot += p9.geom_point(p9.aes(y="one_cloud"), shape="x", size=2.5, na_rm=True)
    return plot
