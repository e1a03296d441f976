"""Every drug's cluster under every method and K."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.keys import Clusterings, MethodAndK, stack_tables
from ctrp_wishart.models.base import WishartEstimator

ASSIGNMENT_COLUMNS = ["drug_id", "name", "method", "k", "cluster", "probability"]


def list_assignments(
    drugs: pd.DataFrame, clusterings: Clusterings, models: Mapping[MethodAndK, WishartEstimator]
) -> pd.DataFrame:
    """As ``Results.assignments``. Only a clustering that is among ``models`` has probabilities."""
    tables = {}
    for key, labels in clusterings.items():
        table = pd.DataFrame({"drug_id": labels.index})
        table["name"] = drugs.loc[labels.index, "name"].to_numpy()
        table["cluster"] = labels.to_numpy() + 1
        if key in models:
            # Rounding can lift an average of probabilities just above 1.
            table["probability"] = models[key].membership_.max(axis=1).clip(0, 1)
        else:
            table["probability"] = np.nan
        tables[key] = table
    return stack_tables(tables)[ASSIGNMENT_COLUMNS]
