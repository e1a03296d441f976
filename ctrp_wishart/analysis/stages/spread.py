"""Whether the drugs scatter about their clusters as the shown fits say they should."""

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.stages.shown import Shown
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.evaluation.spread import check_spread


def check_shown_spread(
    data: DrugCovariances, shown: Shown, covariates: pd.DataFrame, seed: int
) -> pd.DataFrame:
    """As ``Results.spread_check``. ``covariates`` are those that the experts were fitted with."""
    rows = []
    for (method, k), model in shown.models.items():
        values = covariates[model.covariate_names_].to_numpy(dtype=float)
        check = check_spread(model, data.matrices, values, np.random.default_rng(seed))
        rows.append({"method": method, "k": k, **check._asdict()})
    return pd.DataFrame(rows)
