"""Colours that stay the same from figure to figure."""

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES

BLUE = "#0072B2"
ORANGE = "#D55E00"
DARK_GREY = "#333333"
MID_GREY = "#555555"

# Paul Tol's muted scheme and Okabe and Ito's: both are safe for colour-blind readers.
_MUTED = ["#332288", "#CC6677", "#44AA99", "#DDCC77", "#88CCEE", "#882255", "#117733", "#AA4499"]
_OLIVE = "#999933"
_OKABE_ITO = ["#E69F00", ORANGE, "#56B4E9", BLUE, "#999999", "#000000", "#009E73"]
# Mechanisms take Tol's light scheme in place of the muted one, which marks clusters.
_LIGHT = ["#FFAABB", "#BBCC33", "#77AADD", "#EE8866", "#99DDFF", "#EEDD88", "#AAAA00", "#DDDDDD"]

_CLUSTER_COLOURS = [*_MUTED, _OLIVE, *_OKABE_ITO]
CLASS_COLOURS = [*_OKABE_ITO, *_LIGHT]
METHOD_COLOURS = dict(zip(METHOD_NAMES.values(), _OKABE_ITO, strict=True))

# Less than one drug, so that it only breaks ties.
_TIE_BREAK = 0.1


def colour(component: int) -> str:
    """The colour of one of the primary method's clusters, counted from 0."""
    return _CLUSTER_COLOURS[component % len(_CLUSTER_COLOURS)]


def cluster_colours(record: AnalysisRecord, method: str) -> list[str]:
    """For each of a method's components, the colour of the primary cluster that it matches.

    So one group of drugs has one colour, whatever number a method gives it.
    """
    k = record.shown[method]
    n_colours = max(k, record.shown[record.primary])
    shared_drugs = np.zeros((k, n_colours))
    np.add.at(shared_drugs, (record.models[method, k].labels_, record.model.labels_), 1)
    shared_drugs += _TIE_BREAK * np.eye(k, n_colours)  # An empty cluster keeps its own colour.
    _, matches = linear_sum_assignment(shared_drugs, maximize=True)
    return [colour(match) for match in matches]


def merge_rare_classes(classes: pd.Series) -> pd.Series:
    """With the rarest classes as one, where there are more than can be told apart by colour."""
    if classes.nunique() <= len(CLASS_COLOURS):
        return classes
    common = classes.value_counts().index[: len(CLASS_COLOURS) - 1]
    return classes.where(classes.isin(common) | classes.isna(), "(rarer classes)")
