"""The confident targets that a drug's annotation lacks."""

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
    rows = []
    for _, calls in confident.groupby("drug_id", sort=False):
        best = calls.to_dict("records")[0]
        drug = about.index.get_loc(best["drug_id"])
        annotated = members.columns[members.to_numpy(bool)[drug]]
        if calls["target"].isin(annotated).any():
            continue
        kind = "contradicts" if len(annotated) else "new"
        name = about["name"].iloc[drug]
        rows.append(best | {"name": name, "kind": kind, "annotated": ";".join(annotated)})
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"probability": float})
    return table.sort_values("probability", ascending=False, kind="stable", ignore_index=True)
