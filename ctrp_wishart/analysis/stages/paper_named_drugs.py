"""The paper's statements about named drugs, each checked against chance."""

from collections.abc import Mapping
from math import comb
from typing import NamedTuple

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.stages.paper_published import NAMED_DRUGS, STATEMENTS, Statement
from ctrp_wishart.common.thresholds import SIGNIFICANT
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.base import WishartEstimator


class _Row(NamedTuple):
    group: str
    method: str
    k: int
    paper_says: str
    n_drugs: int
    most_together: int
    chance: float
    p_value: float
    verdict: str
    clusters: str
    missing: str


def named_drug_table(names: pd.Series, models: Mapping[str, WishartEstimator]) -> pd.DataFrame:
    """As ``Results.paper_named_drugs``, from the drugs' names and the fits at the paper's K."""
    rows = [
        _check(statement, names, models[statement.method])
        for statement in STATEMENTS
        if statement.method in models
    ]
    return pd.DataFrame(rows, columns=_Row._fields)


def _check(statement: Statement, names: pd.Series, model: WishartEstimator) -> _Row:
    labels = model.labels_
    named = NAMED_DRUGS[statement.group]
    is_named = names.isin(named).to_numpy()
    clusters = pd.Series(labels[is_named] + 1, index=names[is_named])
    n_drugs = len(clusters)
    most_together = int(np.bincount(clusters, minlength=1).max())
    tail = chance_of_sharing(np.bincount(labels), n_drugs)
    p_value = float(tail[most_together])

    paper_says = "together" if statement.together else "split"
    if statement.implied:
        paper_says += " (implied)"
    members = [
        f"{number}: {', '.join(group.index)}" for number, group in clusters.groupby(clusters)
    ]
    return _Row(
        group=statement.group,
        method=statement.method,
        k=len(model.dof_),
        paper_says=paper_says,
        n_drugs=n_drugs,
        most_together=most_together,
        chance=float(tail[1:].sum()),  # The mean of a count is the sum of its tail.
        p_value=p_value,
        verdict=_verdict(statement.together, n_drugs, most_together, p_value),
        clusters="; ".join(members),
        missing=", ".join(name for name in named if name not in clusters.index),
    )


def chance_of_sharing(sizes: IntArray, n_drawn: int) -> FloatArray:
    """For m from 0 to ``n_drawn``, the chance that m or more random drugs share a cluster.

    The drugs are drawn without replacement from clusters of these ``sizes``. The draws with fewer
    than m from each cluster are counted by the coefficient of x^n_drawn in the product, over the
    clusters, of Σ_{j<m} C(size, j)·x^j.
    """
    n_possible = comb(int(sizes.sum()), n_drawn)
    tail = np.ones(n_drawn + 1)
    for m in range(1, n_drawn + 1):
        ways = np.zeros(n_drawn + 1)
        ways[0] = 1
        for size in sizes:
            ways = np.convolve(ways, [float(comb(size, j)) for j in range(m)])
        tail[m] = 1 - ways[n_drawn] / n_possible
    return tail.clip(0, 1)


def _verdict(said_together: bool, n_drugs: int, most_together: int, p_value: float) -> str:
    if n_drugs < 2:
        return "Cannot be checked: fewer than two of the drugs are in the data."
    are_together = most_together == n_drugs
    outcome = "Holds" if are_together == said_together else "Does not hold"
    beats_chance = p_value < SIGNIFICANT
    if are_together and beats_chance:
        return f"{outcome}: all in one cluster, which random drugs seldom are."
    if are_together:
        return f"{outcome}: all in one cluster, but chance could explain that."
    if beats_chance:
        return f"{outcome}: split, though closer than random drugs."
    return f"{outcome}: split, and not clearly closer than random drugs."
