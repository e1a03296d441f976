"""Colours and words that stay the same from figure to figure."""

from typing import Any

import pandas as pd
import plotnine as p9
from matplotlib.figure import Figure

from ctrp_wishart.settings import METHOD_NAMES

# Paul Tol's muted scheme and Okabe and Ito's: both are safe for colour-blind readers.
_MUTED = ["#332288", "#CC6677", "#44AA99", "#DDCC77", "#88CCEE", "#882255", "#117733", "#AA4499"]
_OKABE_ITO = ["#E69F00", "#D55E00", "#56B4E9", "#0072B2", "#999999", "#000000", "#009E73"]
_PALETTE = [*_MUTED, "#999933", *_OKABE_ITO]
METHOD_COLOURS = dict(zip(METHOD_NAMES.values(), _OKABE_ITO, strict=False))
WIDTH = 8
WORDS = {
    "dose_shape": "Dose shape",
    "auc_correlation": "Plain AUC correlation",
    "selectivity": "Selectivity",
    "structure": "Structure",
    "without_structure": "Combined, no structure",
    "combined": "Combined",
    "nearest_target": "Nearest shares a target",
    "map_target": "Average precision, target",
    "nearest_class": "Nearest shares the class",
    "map_class": "Average precision, class",
    "class_accuracy": "Class accuracy",
    "confident_accuracy": "Accuracy when confident",
    "purity": "Purity",
    "inverse_purity": "Inverse purity",
    "ami": "AMI",
    "ari": "ARI",
    "all": "All drugs",
    "complete-auc": "Complete AUC",
    "bic": "BIC (lower is better)",
    "icl": "ICL (lower is better)",
    "elpd_loo": "elpd (higher is better)",
} | METHOD_NAMES


def colour(index: int) -> str:
    return _PALETTE[index % len(_PALETTE)]


def worded(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Codes in these columns as words, in the order of ``WORDS``."""
    words = {c: pd.Categorical(table[c].map(WORDS), list(WORDS.values())) for c in columns}
    return table.assign(**{c: values.remove_unused_categories() for c, values in words.items()})


def theme(height: float) -> Any:
    return p9.theme_bw(9, "DejaVu Sans") + p9.theme(
        figure_size=(WIDTH, height),
        legend_position="bottom",
        legend_title=p9.element_blank(),
        panel_grid_minor=p9.element_blank(),
        strip_background=p9.element_rect(fill="#f1f3f5"),
    )


def panels(n: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Any]]:
    """A figure of n panels, each ``height`` inches high."""
    columns = min(columns, n)
    rows = -(-n // columns)
    figure = Figure((WIDTH, height * rows + 0.2), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in axes[n:]:
        spare.remove()
    return figure, axes[:n]
