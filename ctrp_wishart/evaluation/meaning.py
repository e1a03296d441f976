"""What a cluster means: what it is enriched for, and its dose shape in words."""

import numpy as np
import pandas as pd
from scipy.stats import false_discovery_control, hypergeom

from ctrp_wishart.data.annotations import class_members, target_members
from ctrp_wishart.errors import InputError


def cluster_enrichment(labels: pd.Series, drugs: pd.DataFrame) -> pd.DataFrame:
    """Hypergeometric tests among annotated drugs, with Benjamini-Hochberg q over all of them."""
    rows = []
    for kind, members in {
        "mechanism": class_members(drugs),
        "target": target_members(drugs),
    }.items():
        members = members[members.any(axis=1)]
        totals = members.sum()
        for cluster, inside in members.loc[:, totals > 1].groupby(labels[members.index]):
            rows += [
                (cluster, kind, term, int(count), len(inside), int(totals[term]), len(members))
                for term, count in inside.sum().items()
            ]
    if not rows:
        raise InputError("No mechanism or target is shared by two drugs. Give them with --drugs.")
    columns = ["cluster", "kind", "term", "in_cluster", "cluster_size", "in_all", "n"]
    table = pd.DataFrame(rows, columns=columns)
    n, size, total = table.pop("n"), table["cluster_size"], table["in_all"]
    table["expected"] = size * total / n
    table["p_value"] = hypergeom.sf(table["in_cluster"] - 1, n, total, size).clip(0, 1)
    table["q_value"] = false_discovery_control(table["p_value"])
    return table[table["in_cluster"] > 0].sort_values(["cluster", "p_value"])


def describe_dose_shape(covariance: np.ndarray, doses: list[str]) -> str:
    """One sentence from a cluster's mean covariance, given each dose's label."""
    spreads = np.sqrt(np.diag(covariance))
    if len(doses) == 1:
        return f"Samples differ with a standard deviation of {spreads[0]:.2g} at {doses[0]}."
    ratio = spreads.max() / spreads.min()
    level = (
        f"Samples differ most at {doses[spreads.argmax()]} ({ratio:.1f} times as much as at "
        f"{doses[spreads.argmin()]})"
        if ratio >= 1.1
        else "Samples differ about equally at every dose"
    )
    correlations = np.diag(covariance, 1) / spreads[:-1] / spreads[1:]
    step = int(correlations.argmin())
    order = "barely changes, least steady" if correlations[step] > 0.95 else "changes most"
    return (
        f"{level}, and their order {order} between {doses[step]} and {doses[step + 1]} "
        f"(correlation {correlations[step]:.2f})."
    )
