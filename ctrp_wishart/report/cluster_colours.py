"""One colour for one group of drugs, whatever number a method gives it."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.style import colour


def cluster_colours(results: AnalysisRecord, method: str) -> list[str]:
    """By component: the colour of the leading method's cluster that it matches."""
    k = results.shown[method]
    overlap = np.zeros((k, max(k, results.shown[results.primary])))
    np.add.at(overlap, (results.models[method, k].labels_, results.model.labels_), 1)
    overlap += 0.1 * np.eye(*overlap.shape)  # An empty cluster keeps its own colour.
    return [colour(match) for match in linear_sum_assignment(overlap, maximize=True)[1]]
