"""The confident targets that a drug's annotation lacks."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.data.annotations import target_members

_COLUMNS = ["drug_id", "name", "kind", "annotated", "target", "probability", "evidence"]


def target_hypotheses(targets: pd.DataFrame, drugs: pd.DataFrame) -> pd.DataFrame:
    """The table ``Results.hypotheses``, from ``Related.targets`` and drugs indexed by their id.

    A drug is passed over if any of its confident targets is annotated: an inhibitor of HDAC6 that
    also looks like one of HDAC1 contradicts nothing.
    """
    about = drugs.reindex(columns=["name", "targets"])
    members = target_members(about)
    confident = targets[targets["probability"] >= CONFIDENT].sort_values("rank", kind="stable")
    drug = about.index.get_indexer(pd.Index(confident["drug_id"]))
    target = members.columns.get_indexer(pd.Index(confident["target"]))
    has_target = members.to_numpy(bool)
    is_annotated = target >= 0
    is_annotated[is_annotated] = has_target[drug[is_annotated], target[is_annotated]]
    is_best = ~confident["drug_id"].duplicated().to_numpy()
    is_listed = is_best & ~np.isin(drug, drug[is_annotated])

    rows = []
    for best, position in zip(
        confident[is_listed].to_dict("records"), drug[is_listed], strict=True
    ):
        annotated = members.columns[has_target[position]]
        kind = "contradicts" if len(annotated) else "new"
        name = about["name"].iloc[position]
        rows.append(best | {"name": name, "kind": kind, "annotated": ";".join(annotated)})
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"probability": float})
    return table.sort_values("probability", ascending=False, kind="stable", ignore_index=True)
