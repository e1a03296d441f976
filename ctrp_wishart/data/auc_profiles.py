"""The profiles that go with covariances, also where a caller built or edited those by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import DrugCovariances, Profiles

_ANNOTATIONS = ["name", "moa", "targets", "smiles"]


def profiles_from_auc(data: DrugCovariances) -> Profiles | None:
    """The profiles of only those drugs that have a covariance. None for ready-made matrices."""
    if data.auc is None:
        return None
    doses = None if data.curves is None else np.tile(data.doses, (len(data.drugs), 1))
    return Profiles(
        values=data.auc.reindex(columns=data.drugs.index),
        drugs=data.drugs,
        source=replace(data.source, response="AUC"),
        excluded=data.excluded,
        curves=data.curves,
        doses=doses,
    )


def belong_together(data: DrugCovariances, profiles: Profiles) -> bool:
    """Whether the profiles say the same of the drugs of ``data`` as ``data`` itself does."""
    if data.auc is None or len(data.auc) != len(profiles.values):
        return False
    shared = data.drugs.index.intersection(profiles.drugs.index)
    if shared.empty or _annotations(data.drugs, shared) != _annotations(profiles.drugs, shared):
        return False
    own = data.auc.reindex(columns=shared)
    theirs = profiles.values.reindex_like(own)
    # A profile may have a value where the AUC of a whole curve has none.
    is_known = own.notna().to_numpy()
    return bool(np.allclose(own.to_numpy(float)[is_known], theirs.to_numpy(float)[is_known]))


def _annotations(drugs: pd.DataFrame, drug_ids: pd.Index) -> list[list[str]]:
    table = drugs.reindex(index=drug_ids, columns=_ANNOTATIONS).astype("string").fillna("")
    return [column.tolist() for _, column in table.items()]
