"""The profiles that go with covariances, also where a caller built or edited those by hand."""

from dataclasses import replace

import numpy as np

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


def hold_same_values(data: DrugCovariances, profiles: Profiles) -> bool:
    """Whether the profiles agree with the AUC of ``data``, wherever that is known."""
    if data.auc is None or len(data.auc) != len(profiles.values):
        return False
    own = data.auc.to_numpy(float)
    theirs = profiles.values.reindex_like(data.auc).to_numpy(float)
    # A profile may have a value where the AUC of a whole curve has none.
    is_known = np.isfinite(own)
    return bool(np.allclose(own[is_known], theirs[is_known]))


def annotated_as(data: DrugCovariances, profiles: Profiles) -> Profiles:
    """The profiles with what ``data.drugs`` says of its drugs, since callers edit that table."""
    lacking = [name for name in _ANNOTATIONS if name not in data.drugs]
    drugs = profiles.drugs.drop(columns=lacking, errors="ignore")
    others = drugs.index.difference(data.drugs.index)
    for name in data.drugs.columns.intersection(_ANNOTATIONS):
        of_others = drugs.reindex(index=others, columns=[name])[name]
        by_drug = of_others.to_dict() | data.drugs[name].to_dict()
        drugs[name] = drugs.index.map(by_drug)
    return replace(profiles, drugs=drugs)
