"""The variances that we recompute from CTRP, against those published with the paper."""

import pandas as pd
import plotnine as p9

from ctrp_wishart.report.figures.layout import theme


def matrix_comparison(table: pd.DataFrame, narrow: bool = False) -> p9.ggplot:
    """One point for each drug and dose, from ``AnalysisRecord.matrix_comparison``."""
    return (
        p9.ggplot(table, p9.aes("published_variance", "recomputed_variance", color="factor(dose)"))
        + p9.geom_point(size=0.8)
        + p9.scale_x_log10()
        + p9.scale_y_log10()
        + p9.scale_color_cmap_d("viridis")
        + p9.labs(x="Published variance (colour: dose in µM)", y="Recomputed variance")
        + theme(height=4, narrow=narrow)
    )
