"""What an analysis learnt for turning drugs into gate covariates, as plain JSON data."""

from dataclasses import asdict
from typing import TYPE_CHECKING, NotRequired, TypedDict, cast

if TYPE_CHECKING:  # Reading results should not wait for their libraries.
    from ctrp_wishart.data.covariates import CovariateTransform
    from ctrp_wishart.similarity.components import SelectivityComponents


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
    drug: "CovariateTransform", selectivity: "SelectivityComponents | None"
) -> Transforms:
    """Fitted transforms as the plain data that results keep."""
    transforms = Transforms(drug=cast(DrugFields, asdict(drug)))
    if selectivity is not None:
        transforms["selectivity"] = cast(SelectivityFields, asdict(selectivity))
    return transforms
