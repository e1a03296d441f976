"""What a cluster means: what it is enriched for, and its dose shape in words."""

from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, hypergeom

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.annotations import class_members, target_members
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.families import find_family

# The ratio of two standard deviations from which they are called different.
_NOTABLE_RATIO = 1.1
# Above this correlation between two doses, the samples are said to keep their order.
_STEADY_CORRELATION = 0.95


class _Count(NamedTuple):
    """One term in one cluster. Only drugs with an annotation of this kind are counted."""

    cluster: Hashable
    kind: str
    term: Hashable
    in_cluster: int
    cluster_size: int
    in_all: int
    n_annotated: int


def cluster_enrichment(labels: pd.Series, drugs: pd.DataFrame) -> pd.DataFrame:
    """Test every cluster for every mechanism and target that at least two drugs have.

    ``labels`` is each drug's cluster, indexed as ``drugs``. The tests are hypergeometric, among
    annotated drugs. Benjamini-Hochberg q covers all of them, though terms that a cluster lacks are
    not listed.
    """
    counts = [
        *_count_terms("mechanism", class_members(drugs), labels),
        *_count_terms("target", target_members(drugs), labels),
    ]
    if not counts:
        raise InputError("No mechanism or target is shared by two drugs. Give them with --drugs.")
    table = pd.DataFrame(counts)
    n_annotated = table.pop("n_annotated")
    table["expected"] = table["cluster_size"] * table["in_all"] / n_annotated
    by_chance = hypergeom(n_annotated, table["in_all"], table["cluster_size"])
    table["p_value"] = by_chance.sf(table["in_cluster"] - 1).clip(0, 1)
    table["q_value"] = false_discovery_control(table["p_value"])
    return table[table["in_cluster"] > 0].sort_values(["cluster", "p_value"])


def _count_terms(kind: str, members: pd.DataFrame, labels: pd.Series) -> Iterator[_Count]:
    """``members`` is drugs × terms, with 1 where the drug has the term."""
    annotated = members[members.any(axis=1)]
    totals = annotated.sum()
    shared_terms = annotated.loc[:, totals > 1]
    terms = list(shared_terms.columns)
    in_all = shared_terms.sum().tolist()
    for cluster, inside in shared_terms.groupby(labels[annotated.index]):
        for term, n_inside, n_in_all in zip(terms, inside.sum(), in_all, strict=True):
            yield _Count(
                cluster=cluster,
                kind=kind,
                term=term,
                in_cluster=int(n_inside),
                cluster_size=len(inside),
                in_all=int(n_in_all),
                n_annotated=len(annotated),
            )


def typical_matrices(model: WishartEstimator) -> FloatArray:
    """Each component's (p, p) centre: the mean for the Wishart, the harmonic mean for its inverse.

    An inverse Wishart with few degrees of freedom has no ordinary mean.
    """
    return find_family(model.family).from_wishart(model.scales_ * model.dof_[:, None, None])


def describe_dose_shape(covariance: FloatArray, doses: list[str]) -> str:
    """One sentence from a cluster's typical covariance, given each dose's label."""
    spreads = np.sqrt(np.diag(covariance))
    if len(doses) == 1:
        return f"Samples differ with a standard deviation of {spreads[0]:.2g} at {doses[0]}."
    correlations_with_next = np.diag(covariance, 1) / spreads[:-1] / spreads[1:]
    spread = _describe_spread(spreads, doses)
    order = _describe_order(correlations_with_next, doses)
    return f"{spread}, and {order}."


def _describe_spread(spreads: FloatArray, doses: list[str]) -> str:
    ratio = spreads.max() / spreads.min()
    if ratio < _NOTABLE_RATIO:
        return "Samples differ about equally at every dose"
    widest = doses[spreads.argmax()]
    narrowest = doses[spreads.argmin()]
    return f"Samples differ most at {widest} ({ratio:.1f} times as much as at {narrowest})"


def _describe_order(correlations_with_next: FloatArray, doses: list[str]) -> str:
    step = int(correlations_with_next.argmin())
    correlation = correlations_with_next[step]
    where = f"between {doses[step]} and {doses[step + 1]} (correlation {correlation:.2f})"
    if correlation > _STEADY_CORRELATION:
        return f"their order barely changes, least steady {where}"
    return f"their order changes most {where}"
