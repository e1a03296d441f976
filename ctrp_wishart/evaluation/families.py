"""How far to trust each family of drugs, and which targets it gathers."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import false_discovery_control, hypergeom

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.annotations import target_members


def family_table(labels: IntArray, refits: Iterable[IntArray], drug_ids: pd.Index) -> pd.DataFrame:
    """The table ``Related.families``.

    ``labels`` counts the groups from 0 for the largest, and a group of one is no family. Each of
    ``refits`` groups the same drugs from resampled samples.
    """
    has_family = np.bincount(labels)[labels] > 1
    stability = np.mean([_best_jaccard(labels, refit) for refit in refits], axis=0)
    return pd.DataFrame(
        {
            "drug_id": drug_ids,
            "family": pd.Series(labels + 1, dtype="Int64").where(has_family),
            "stability": np.where(has_family, stability[labels], np.nan),
        }
    )


def _best_jaccard(labels: IntArray, refit: IntArray) -> FloatArray:
    """Each group's Jaccard index with its best match in the refit (Hennig 2007)."""
    pairs, in_both = np.unique([labels, refit], axis=1, return_counts=True)
    group, match = pairs
    in_either = np.bincount(labels)[group] + np.bincount(refit)[match] - in_both
    best = np.zeros(labels.max() + 1)
    np.maximum.at(best, group, in_both / in_either)
    return best


def family_targets(families: pd.DataFrame, drugs: pd.DataFrame) -> pd.DataFrame:
    """The table ``Related.family_targets``. ``families`` is in the order of ``drugs``.

    Every family with an annotated member is tested for every target of two or more drugs, and q
    covers all those tests, though the targets that a family lacks are not listed.
    """
    members = target_members(drugs)
    is_annotated = members.any(axis=1).to_numpy()
    members = members[is_annotated].loc[:, members.sum() > 1]
    in_family = pd.get_dummies(families["family"][is_annotated], dtype=float)
    counts = sparse.csr_array(in_family.to_numpy().T) @ members.to_numpy()
    family, target = np.nonzero(counts)
    table = pd.DataFrame(
        {
            "family": in_family.columns[family].astype(int),
            "target": members.columns[target].astype(str),
            "in_family": counts[family, target].astype(int),
            "family_size": in_family.sum().to_numpy(int)[family],
            "in_all": members.sum().to_numpy(int)[target],
        }
    )
    table["expected"] = table["family_size"] * table["in_all"] / len(members)
    by_chance = hypergeom(len(members), table["in_all"], table["family_size"])
    p_values = np.ones(counts.shape)
    p_values[family, target] = by_chance.sf(table["in_family"] - 1).clip(0, 1)
    table["p_value"] = p_values[family, target]
    q_values = false_discovery_control(p_values.ravel()).reshape(counts.shape)
    table["q_value"] = q_values[family, target]
    return table.sort_values(["family", "p_value", "target"], ignore_index=True)
