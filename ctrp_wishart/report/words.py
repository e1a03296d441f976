"""The words that tables and figures show in place of codes."""

import textwrap

import pandas as pd

from ctrp_wishart.records.settings import METHOD_NAMES

# Figures list their rows, panels and legends in this order.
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
    **METHOD_NAMES,
}
_COVARIATE_TITLES = {
    "experimental": "Experimental, not in the clinic",
    "structure_pc1": "Structure, first component",
    "selectivity_pc1": "Selectivity, component 1",
    "selectivity_pc2": "Selectivity, component 2",
    "selectivity_pc3": "Selectivity, component 3",
}


def worded(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """A copy with the codes of these columns as categories, worded and ordered by ``WORDS``."""
    table = table.copy()
    for column in columns:
        words = pd.Categorical(table[column].map(WORDS), categories=list(WORDS.values()))
        table[column] = words.remove_unused_categories()
    return table


def covariate_title(name: str) -> str:
    """The title of a built-in covariate. The user's own keep their names."""
    return _COVARIATE_TITLES.get(name, name)


def wrapped(text: str, width: int = 30) -> str:
    """A label in up to three lines. The page's tables have a longer text whole."""
    return textwrap.fill(text, width, max_lines=3, placeholder="…")


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as "1 drug" or "2 drugs"."""
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"


def left_out(what: str, reason: str) -> str:
    """The paragraph that stands in for a figure or table that the data could not support."""
    return f"{what}: left out. {reason}"
