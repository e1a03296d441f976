"""Each drug's likely targets, from its similarity to annotated drugs."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.annotations import target_members
from ctrp_wishart.evaluation.left_out import LeftOutRidge

_N_LISTED = 10
_RIDGE = 0.3
_COLUMNS = {"drug_id": str, "rank": int, "target": str, "probability": float, "evidence": str}


def predict_targets(kernel: FloatArray, drugs: pd.DataFrame) -> pd.DataFrame:
    """The table ``Related.targets``, from an (n, n) kernel."""
    members = target_members(drugs)
    labels = members.to_numpy()
    rows = []
    if labels.any():
        scores = LeftOutRidge(kernel, labels, _RIDGE).scores()
        for drug, drug_id in enumerate(drugs.index):
            candidates = np.flatnonzero(labels.sum(axis=0) > labels[drug])
            best = candidates[np.argsort(-scores[drug, candidates], kind="stable")[:_N_LISTED]]
            for rank, target in enumerate(best, 1):
                holders = np.setdiff1d(np.flatnonzero(labels[:, target]), [drug])
                nearest = holders[np.argsort(-kernel[drug, holders])[:3]]
                evidence = ";".join(map(str, drugs.index[nearest]))
                probability = np.clip(scores[drug, target], 0, 1)
                rows.append((drug_id, rank, members.columns[target], probability, evidence))
    return pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
