"""What an analysis learnt for turning drugs into gate covariates, as plain JSON data."""

from dataclasses import asdict
from typing import NotRequired, TypedDict, cast

from ctrp_wishart.records import deferred


class DrugFields(TypedDict):
    """The arguments that rebuild a ``CovariateTransform``."""

    structure: str | None
    reference_smiles: list[str]
    loadings: list[float]
    offset: float
    levels: dict[str, list[str]]
    means: dict[str, float]
    redundant: list[str]


class SelectivityFields(TypedDict):
    """The arguments that rebuild a ``SelectivityComponents``."""

    samples: list[str]
    loadings: list[list[float]]


class Transforms(TypedDict):
    """One transform per set of covariates.

    Ready-made matrices have no selectivity, and results without clusters have neither.
    """

    drug: NotRequired[DrugFields]
    selectivity: NotRequired[SelectivityFields]


def as_transforms(
    drug: "deferred.CovariateTransform", selectivity: "deferred.SelectivityComponents | None"
) -> Transforms:
    """Fitted transforms as the plain data that results keep."""
    transforms = Transforms(drug=cast(DrugFields, asdict(drug)))
    if selectivity is not None:
        transforms["selectivity"] = cast(SelectivityFields, asdict(selectivity))
    return transforms
