"""Matrices recomputed from the CTRP archive, beside those that the paper published."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError


@dataclass(frozen=True, eq=False)
class MatrixComparison:
    """Variances and correlations of the drugs that two sets of matrices share."""

    table: pd.DataFrame | None
    """As ``Results.matrix_comparison``."""
    skipped: dict[str, str]


def compare_matrices(data: DrugCovariances, published: DrugCovariances | None) -> MatrixComparison:
    """Set the two side by side, if they are at the same doses."""
    steps = OptionalSteps()
    table = steps.attempt("matrix_comparison", _table, data, published)
    return MatrixComparison(table, steps.skipped)


def _table(data: DrugCovariances, published: DrugCovariances | None) -> pd.DataFrame:
    if published is None or not np.array_equal(data.doses, published.doses):
        raise InputError("It needs the archive at the paper's doses, and the published matrices.")
    common = data.drugs.index.intersection(published.drugs.index)
    if common.empty:
        raise InputError("No analysed drug is among the published ones.")

    table = pd.DataFrame({"drug_id": common.repeat(len(data.doses))})
    table["dose"] = np.tile(data.doses, len(common))
    for name, source in {"published": published, "recomputed": data}.items():
        matrices = source.matrices[source.drugs.index.get_indexer(common)]
        table[f"{name}_variance"] = np.diagonal(matrices, axis1=1, axis2=2).ravel()
        table[f"{name}_correlation"] = _correlation_with_next_dose(matrices).ravel()
    return table


def _correlation_with_next_dose(matrices: FloatArray) -> FloatArray:
    """(drugs, doses); NaN at the highest dose."""
    variances = np.diagonal(matrices, axis1=1, axis2=2)
    covariances = np.diagonal(matrices, offset=1, axis1=1, axis2=2)
    correlations = np.full(variances.shape, np.nan)
    correlations[:, :-1] = covariances / np.sqrt(variances[:, 1:] * variances[:, :-1])
    return correlations
