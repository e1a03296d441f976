"""What each path starts from: covariances for the clusters, and profiles for similarity."""

from dataclasses import dataclass, field

import numpy as np

from ctrp_wishart.data.auc_profiles import annotated_as, hold_same_values, profiles_from_auc
from ctrp_wishart.data.containers import DrugCovariances, Profiles, Screen
from ctrp_wishart.data.covariances import dose_covariances
from ctrp_wishart.data.profiles import aligned, profiles_of_screen
from ctrp_wishart.errors import InputError

_FEWEST_DRUGS = 3
_NO_CURVES = "These data hold one number per drug and sample, and a dose shape needs every dose."
_STALE_PROFILES = (
    "The AUC of these covariances differs from their profiles, so similarity uses the AUC, and "
    "only the drugs that have a covariance."
)


@dataclass(frozen=True, eq=False)
class Inputs:
    """The data of both paths."""

    data: DrugCovariances
    """It has no drugs where there can be no clusters."""
    profiles: Profiles | None
    """None for ready-made matrices."""
    why_no_clusters: str | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def n_drugs(self) -> int:
        """The drugs that can be clustered or, without clusters, those that have a profile."""
        if self.why_no_clusters is None or self.profiles is None:
            return len(self.data.drugs)
        return len(self.profiles.drugs)


def prepare_inputs(data: DrugCovariances | Screen | Profiles) -> Inputs:
    """Derive what the data allow, or refuse them if neither path has three drugs."""
    if isinstance(data, Profiles):
        return _from_profiles(data)
    if isinstance(data, Screen):
        return _from_screen(data)
    if isinstance(data, DrugCovariances):
        return _from_covariances(data)
    raise InputError(
        "analyze takes what read_screen, read_profiles, read_matrices or a CTRP loader returns."
    )


def _from_profiles(profiles: Profiles) -> Inputs:
    profiles = aligned(profiles)
    if not _has_enough_drugs(profiles):
        raise InputError(
            f"{profiles.source.name}: only {len(profiles.drugs)} drugs have a profile, and an "
            "analysis needs three. To search a reference for them, use `ctrp-wishart compare`."
        )
    return _without_clusters(profiles, _NO_CURVES)


def _from_screen(screen: Screen) -> Inputs:
    try:
        data = dose_covariances(screen)
    except InputError as error:
        if screen.default_doses is not None:  # Someone chose this grid, and should mend it.
            raise
        profiles = aligned(profiles_of_screen(screen))
        if not _has_enough_drugs(profiles):
            raise
        return _without_clusters(profiles, str(error))
    return _from_covariances(data)


def _from_covariances(data: DrugCovariances) -> Inputs:
    notes = []
    profiles = data.profiles
    if profiles is not None and hold_same_values(data, profiles):
        profiles = annotated_as(data, aligned(profiles))
    else:
        from_auc = profiles_from_auc(data)
        if from_auc is not None and profiles is not None:
            notes.append(_STALE_PROFILES)
        profiles = None if from_auc is None else aligned(from_auc)
    if len(data.drugs) >= _FEWEST_DRUGS:
        return Inputs(data, profiles, notes=notes)

    too_few = f"{data.source.name}: only {len(data.drugs)} drugs have a covariance"
    remedy = "See `ctrp-wishart inspect`, and try another --align or --shrinkage auto."
    if profiles is None or not _has_enough_drugs(profiles):
        raise InputError(
            f"{too_few}, and an analysis needs three. {remedy} To search a reference for a few "
            "compounds, use `ctrp-wishart compare`."
        )
    return _without_clusters(profiles, f"{too_few}, and clusters need three. {remedy}")


def _has_enough_drugs(profiles: Profiles) -> bool:
    return len(profiles.drugs) >= _FEWEST_DRUGS


def _without_clusters(profiles: Profiles, reason: str) -> Inputs:
    data = DrugCovariances(
        matrices=np.empty((0, 0, 0)),
        doses=np.empty(0),
        drugs=profiles.drugs.iloc[:0],
        excluded=profiles.excluded,
        source=profiles.source,
        align="none",
        profiles=profiles,
    )
    return Inputs(data, profiles, why_no_clusters=reason)
