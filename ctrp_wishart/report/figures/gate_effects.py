"""How each covariate shifts a drug's odds of each cluster."""

import pandas as pd
from matplotlib.figure import Figure

from ctrp_wishart.report.figures.layout import panels
from ctrp_wishart.report.words import covariate_title, wrapped


def gate_effects(effects: pd.DataFrame, colours: list[str]) -> Figure:
    """One panel a covariate, from one method's ``coef`` rows of ``AnalysisRecord.parameters``.

    ``colours`` has one colour for each component.
    """
    covariates = effects["term"].unique()
    height = 1.1 + 0.22 * effects["cluster"].nunique()
    figure, axes = panels(len(covariates), columns=2, height=height)
    for axis, covariate in zip(axes, covariates, strict=True):
        rows = effects[effects["term"] == covariate]
        clusters = rows["cluster"]
        shades = [colours[cluster - 1] for cluster in clusters]
        axis.axvline(0, color="grey", linestyle="dashed", linewidth=0.8)
        axis.hlines(clusters, rows["low"], rows["high"], colors=shades)
        axis.scatter(rows["mean"], clusters, c=shades)
        axis.set_yticks(clusters, [f"Cluster {cluster}" for cluster in clusters])
        axis.set_title(wrapped(covariate_title(covariate), width=34))
        axis.set_xlabel("Change in log odds")
        axis.set_ylim(len(clusters) + 0.6, 0.4)  # Cluster 1 on top.
    return figure
