"""The part of the study's page that draws the traces of the first replicate."""

from functools import partial

import pandas as pd
import plotnine as p9

from ctrp_wishart.models.methods import is_bayesian
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.colours import METHOD_COLOURS
from ctrp_wishart.report.figures.layout import theme
from ctrp_wishart.report.words import WORDS, worded
from ctrp_wishart.study.traces import QUANTITIES, WHOLE_MODEL

_COMPONENT_COLOURS = {"1": "#0072B2", "2": "#D55E00", "3": "#009E73", WHOLE_MODEL: "#555555"}


def trace_section(traces: pd.DataFrame) -> Section:
    """Figures of the rows whose purpose is "trace": the samplers' chains, then EM's climbs."""
    guide = (
        "The first replicate of each setting, thinned, with components matched to the truth. "
        "Chains are shown after warm-up. β is the first covariate's slope against component 3, "
        "or the intercept where there are no covariates."
    )
    points = traces.explode(["step", "trace"]).astype({"step": int, "trace": float})
    is_chain = points["method"].map(is_bayesian)
    blocks: list[Block] = []
    for (generator, p, method), rows in points[is_chain].groupby(["generator", "p", "method"]):
        name = f"trace_{generator!s}_p{p!s}_{method!s}"
        caption = f"{WORDS[str(method)]}: chains under the {generator!s} generator, p = {p!s}."
        blocks.append(Plot(name, caption, draw=partial(_chain_plot, rows)))
    for generator, rows in points[~is_chain].groupby("generator"):
        caption = f"EM under the {generator!s} generator: the winning run and the last."
        blocks.append(Plot(f"trace_{generator!s}_em", caption, draw=partial(_climb_plot, rows)))
    return Section("Traces", guide, blocks)


def _chain_plot(points: pd.DataFrame) -> p9.ggplot:
    points = _in_panels(points, "quantity", QUANTITIES)
    return (
        p9.ggplot(points, p9.aes("step", "trace", color="component"))
        + p9.geom_line(size=0.3)
        + p9.facet_wrap("panel", ncol=points["n"].nunique(), scales="free_y")
        + p9.scale_color_manual(_COMPONENT_COLOURS)
        + p9.labs(x="Draw", y="")
        + theme(height=6, narrow=False)
    )


def _climb_plot(points: pd.DataFrame) -> p9.ggplot:
    points = worded(points, "method").assign(size="p = " + points["p"].astype(str))
    points = _in_panels(points, "size", sorted(points["size"].unique()))
    return (
        p9.ggplot(points, p9.aes("step", "trace", color="method"))
        + p9.geom_line()
        + p9.facet_wrap("panel", ncol=points["n"].nunique(), scales="free")
        + p9.scale_color_manual(METHOD_COLOURS)
        + p9.labs(x="Step", y="Log-likelihood")
        + theme(height=4, narrow=False)
    )


def _in_panels(points: pd.DataFrame, column: str, order: list[str]) -> pd.DataFrame:
    """Add ``panel``: a row of panels for each value of ``column``, and a column for each n."""
    titles = points[column] + ", n = " + points["n"].astype(str)
    ordered = [f"{value}, n = {n}" for value in order for n in sorted(points["n"].unique())]
    return points.assign(panel=pd.Categorical(titles, ordered).remove_unused_categories())
