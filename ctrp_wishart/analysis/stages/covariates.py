"""The covariates that the experts' gate takes."""

from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.covariates import CovariateTransform
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.baselines import require_auc
from ctrp_wishart.records.transforms import Transforms, as_transforms
from ctrp_wishart.similarity.components import SelectivityComponents


@dataclass(frozen=True, eq=False)
class Covariates:
    """One set of gate covariates, and how to compute it for other drugs."""

    values: pd.DataFrame
    """Indexed by drug_id. It has no column where nothing is known of the drugs."""
    transforms: Transforms
    notes: list[str]
    """One sentence on each repair."""

    @property
    def available(self) -> bool:
        """Whether there is at least one covariate."""
        return len(self.values.columns) > 0

    @property
    def table(self) -> pd.DataFrame | None:
        """The values with drug_id as a column, or None where there are none."""
        return self.values.reset_index(names="drug_id") if self.available else None


def learn_covariates(data: DrugCovariances, structure: str, gate: str) -> Covariates:
    """Learn every transform that the data allow, and apply those that ``gate`` names.

    ``structure`` defines the covariate of chemical structure: fingerprint, tanimoto or none.
    """
    definition = None if structure == "none" else structure
    of_drugs = CovariateTransform.fit(data.drugs, definition)
    selectivity = None if data.auc is None else SelectivityComponents.fit(data.auc)
    return apply_transforms(as_transforms(of_drugs, selectivity), gate, data)


def apply_transforms(transforms: Transforms, gate: str, data: DrugCovariances) -> Covariates:
    """The set of covariates that ``gate`` names: drug, selectivity or all."""
    of_drugs, notes = CovariateTransform(**transforms["drug"]).apply(data.drugs)
    if gate == "drug":
        return Covariates(of_drugs, transforms, notes)
    if "selectivity" not in transforms:
        raise InputError(f"--gate {gate} needs responses per sample. Use --gate drug.")
    selectivity = SelectivityComponents(**transforms["selectivity"]).apply(require_auc(data))
    if gate == "selectivity":
        return Covariates(selectivity, transforms, notes=[])
    return Covariates(of_drugs.join(selectivity), transforms, notes)
