"""One sampler's traces across K, as in the paper's appendix."""

import pandas as pd
from matplotlib.figure import Figure

from ctrp_wishart.report.figures.colours import DARK_GREY, colour
from ctrp_wishart.report.figures.layout import figure_width

_QUANTITIES = {
    "log_likelihood": "Log-likelihood",
    "weight": "Weight π",
    "status_effect": "Effect of status β",
    "dof": "Degrees of freedom ν",
    "log_det_scale": "log |Σ|",
}
_PANEL_HEIGHT = 1.6
# The share of each K's stretch of the axis that its chain fills.
_FILLED = 0.9


def paper_traces(traces: pd.DataFrame, narrow: bool = False) -> Figure:
    """A panel for each quantity, with K side by side, from one method's ``paper_traces``."""
    traces = traces.dropna(axis="columns", how="all")
    quantities = [name for name in _QUANTITIES if name in traces]
    figure = Figure(figsize=(figure_width(narrow), _PANEL_HEIGHT * len(quantities)))
    margins = {"left": 0.17 if narrow else 0.09, "right": 0.99, "bottom": 0.05, "top": 0.99}
    axes = figure.subplots(len(quantities), sharex=True, gridspec_kw=margins | {"hspace": 0.08})

    ks = sorted(traces["k"].unique())
    for axis, quantity in zip(axes, quantities, strict=True):
        is_of_whole_model = quantity == "log_likelihood"
        shown = traces[traces["cluster"] == 1] if is_of_whole_model else traces
        for _, chain in shown.groupby(["k", "cluster"]):
            progress = chain["draw"] / chain["draw"].max()
            x = ks.index(chain["k"].iloc[0]) + _FILLED * progress
            ink = DARK_GREY if is_of_whole_model else colour(chain["cluster"].iloc[0] - 1)
            axis.plot(x, chain[quantity], color=ink, linewidth=0.5)
        axis.set_ylabel(_QUANTITIES[quantity], size=8)
        axis.tick_params(labelsize=7)
        axis.margins(x=0.01)
    middles = [position + _FILLED / 2 for position in range(len(ks))]
    axes[-1].set_xticks(middles, [f"K = {k}" for k in ks])
    return figure
