"""Each drug's likely targets, from its similarity to annotated drugs."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.annotations import target_members
from ctrp_wishart.evaluation.kernel_ridge import Fold, scored_folds
from ctrp_wishart.evaluation.target_calibration import TargetCalibration
from ctrp_wishart.similarity.neighbours import highest_first

_N_LISTED = 10
_N_AS_EVIDENCE = 3
_DECIMALS = 4
_COLUMNS = {"drug_id": str, "rank": int, "target": str, "probability": float, "evidence": str}


def predict_targets(kernel: FloatArray, scores: FloatArray, drugs: pd.DataFrame) -> pd.DataFrame:
    """The table ``Related.targets``: learnt with ``kernel``, with evidence nearest by ``scores``.

    A drug's own targets, and whether it has any, take no part in its rows.
    """
    members = target_members(drugs)
    if members.empty:
        return pd.DataFrame(columns=list(_COLUMNS)).astype(_COLUMNS)
    labels = members.to_numpy()
    lists = pd.concat([_ranked_lists(fold) for fold in scored_folds(kernel, labels)])
    lists = lists.sort_values(["drug", "rank"], ignore_index=True)
    drug = lists["drug"].to_numpy()
    target = lists["target"].to_numpy()

    lists["drug_id"] = drugs.index[drug]
    lists["target"] = members.columns[target]
    lists["evidence"] = _evidence(scores, labels, drug, target, drugs.index)
    return lists[list(_COLUMNS)].astype(_COLUMNS)


def _ranked_lists(fold: Fold) -> pd.DataFrame:
    """The fold's lists, with each drug and target given by its position."""
    example_lists = highest_first(fold.example_scores, _N_LISTED)
    calibration = TargetCalibration.fit(
        scores=np.take_along_axis(fold.example_scores, example_lists, axis=1),
        hits=np.take_along_axis(fold.example_labels, example_lists, axis=1),
    )
    lists = highest_first(fold.scores, _N_LISTED)
    scores = np.take_along_axis(fold.scores, lists, axis=1)
    probabilities = calibration.probabilities(scores).round(_DECIMALS)
    row, place = np.nonzero(np.isfinite(scores))
    return pd.DataFrame(
        {
            "drug": fold.drugs[row],
            "rank": place + 1,
            "target": lists[row, place],
            "probability": probabilities[row, place],
        }
    )


def _evidence(
    scores: FloatArray, labels: FloatArray, drugs: IntArray, targets: IntArray, drug_ids: pd.Index
) -> list[str]:
    """For each drug and target: the nearest other drug with it, and the next if they are alike."""
    ids = drug_ids.astype(str).to_numpy()
    evidence = [""] * len(drugs)
    for target in np.unique(targets):
        rows = np.flatnonzero(targets == target)
        holders = np.flatnonzero(labels[:, target])
        to_holders = scores[np.ix_(drugs[rows], holders)]
        to_holders[drugs[rows, np.newaxis] == holders] = -np.inf
        nearest = highest_first(to_holders, _N_AS_EVIDENCE)
        is_named = np.take_along_axis(to_holders, nearest, axis=1) > 0
        is_named[:, 0] = True
        for row, neighbours, named in zip(rows, holders[nearest], is_named, strict=True):
            evidence[row] = ";".join(ids[neighbours[named]])
    return evidence
