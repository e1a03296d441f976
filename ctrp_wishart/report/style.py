"""Colours and words that stay the same from figure to figure."""

import textwrap
from typing import Any

import pandas as pd
import plotnine as p9
from matplotlib.figure import Figure

from ctrp_wishart.records.settings import METHOD_NAMES

# Paul Tol's muted scheme and Okabe and Ito's: both are safe for colour-blind readers.
_MUTED = ["#332288", "#CC6677", "#44AA99", "#DDCC77", "#88CCEE", "#882255", "#117733", "#AA4499"]
_OKABE_ITO = ["#E69F00", "#D55E00", "#56B4E9", "#0072B2", "#999999", "#000000", "#009E73"]
_PALETTE = [*_MUTED, "#999933", *_OKABE_ITO]
# Mechanisms take Tol's light scheme in place of the muted one, which marks clusters.
_LIGHT = ["#FFAABB", "#BBCC33", "#77AADD", "#EE8866", "#99DDFF", "#EEDD88", "#AAAA00", "#DDDDDD"]
CLASS_COLOURS = [*_OKABE_ITO, *_LIGHT]
METHOD_COLOURS = dict(zip(METHOD_NAMES.values(), _OKABE_ITO, strict=False))
WIDTH, NARROW_WIDTH = 8, 4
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
_COVARIATES = {
    "experimental": "Experimental, not in the clinic",
    "structure_pc1": "Structure, first component",
    **{f"selectivity_pc{n}": f"Selectivity, component {n}" for n in (1, 2, 3)},
}


def colour(index: int) -> str:
    return _PALETTE[index % len(_PALETTE)]


def worded(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Codes in these columns as words, in the order of ``WORDS``."""
    words = {c: pd.Categorical(table[c].map(WORDS), list(WORDS.values())) for c in columns}
    return table.assign(**{c: values.remove_unused_categories() for c, values in words.items()})


def commonest(values: pd.Series) -> pd.Series:
    """With the rarest classes as one, where there are more than can be told apart by colour."""
    if values.nunique() <= len(CLASS_COLOURS):
        return values
    common = values.value_counts().index[: len(CLASS_COLOURS) - 1]
    return values.where(values.isin(common) | values.isna(), "(rarer classes)")


def covariate_title(name: str) -> str:
    return _COVARIATES.get(name, name)


def wrapped(text: str, width: int = 30) -> str:
    """In up to three lines. The page's tables have a longer text whole."""
    return textwrap.fill(text, width, max_lines=3, placeholder="…")


def theme(height: float, narrow: bool = False) -> Any:
    return p9.theme_bw(9, "DejaVu Sans") + p9.theme(
        figure_size=(NARROW_WIDTH if narrow else WIDTH, height),
        legend_position="bottom",
        legend_title=p9.element_blank(),
        panel_grid_minor=p9.element_blank(),
        strip_background=p9.element_rect(fill="#f1f3f5"),
    )


def panels(n: int, columns: int, height: float) -> tuple[Figure, list[Any]]:
    """A figure of n panels, ``height`` inches high. Each is a subfigure that can stand alone."""
    used, rows = min(columns, n), -(-n // columns)
    figure = Figure((WIDTH * used / columns, height * rows), layout="constrained")
    grid = figure.add_gridspec(rows, used, wspace=0, hspace=0)
    return figure, [figure.add_subfigure(grid[index]).subplots() for index in range(n)]
