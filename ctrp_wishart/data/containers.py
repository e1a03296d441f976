"""What the data layer hands on: a screen, and its dose-dose covariances."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

COVARIATE_PREFIX = "covariate:"


def no_exclusions() -> pd.DataFrame:
    return pd.DataFrame({"drug_id": [], "name": [], "reason": []}, dtype=str)


def leave_out(drugs: pd.DataFrame, reasons: dict[str, str]) -> pd.DataFrame:
    """The table of excluded drugs, from each one's reason by id."""
    rows = [(drug, drugs["name"][drug], reasons[drug]) for drug in drugs.index if drug in reasons]
    return pd.DataFrame(rows, columns=no_exclusions().columns, dtype=str)


@dataclass(frozen=True)
class Source:
    """Where data came from and how they were read."""

    name: str = "screen"
    """A title for the report; for a user's file its name, without folders."""
    format: str = "long"
    response: str = "viability"
    """The response's scale: viability, log2-viability, raw-log2 or unknown."""
    notes: tuple[str, ...] = ()
    """One sentence for each column taken, unit inferred and row set aside."""
    warnings: tuple[str, ...] = ()
    """One sentence for each thing that may mislead the analysis."""
    checksums: dict[str, str] = field(default_factory=dict)
    """SHA-256 by file name."""
    citations: tuple[str, ...] = ()
    simulated: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Screen:
    """Responses of samples to drugs at several doses."""

    responses: pd.DataFrame
    """One row per measurement: drug_id and sample (text, may be categorical), dose (µM, above
    zero) and response (finite). Replicates are repeated rows."""
    drugs: pd.DataFrame
    """Indexed by drug_id (str): name, and where known smiles, status, moa, targets (joined by
    ";") and further gate covariates, each named ``covariate:<name>``. Unknown cells are NA."""
    source: Source = field(default_factory=Source)
    auc: pd.DataFrame | None = None
    """The source's own AUC, samples × drug_id; lower is more sensitive."""
    auc_by_experiment: pd.DataFrame | None = None
    """The same before repeated experiments on a sample are averaged, where there are any."""
    excluded: pd.DataFrame = field(default_factory=no_exclusions)
    """Drugs that the reader left out: drug_id, name, reason."""
    default_doses: tuple[float, ...] | None = None
    """The grid that ``dose_covariances`` uses unless it is given one."""

    def __repr__(self) -> str:
        return (
            f"Screen({self.source.name!r}: {len(self.drugs)} drugs, "
            f"{self.responses['sample'].nunique()} samples, {len(self.responses)} responses)"
        )


@dataclass(frozen=True, eq=False, repr=False)
class DrugCovariances:
    """One dose-dose covariance matrix per drug."""

    matrices: np.ndarray
    """(n, p, p), float64, positive definite."""
    doses: np.ndarray
    """The p doses in µM, rising; 1 to p where ``align`` is "rank" or "none"."""
    drugs: pd.DataFrame
    """One row per matrix, laid out as ``Screen.drugs``."""
    auc: pd.DataFrame | None = None
    """Samples × drug_id, in the order of ``drugs``; NaN where not measured."""
    excluded: pd.DataFrame = field(default_factory=no_exclusions)
    """Every drug left out: drug_id, name, reason."""
    source: Source = field(default_factory=Source)
    align: str = "shared"
    """shared, rank or interpolate; none for ready-made matrices with unknown doses."""
    shrinkage: float | str = 0.0
    """As given to ``dose_covariances``."""
    curves: np.ndarray | None = None
    """(n, samples, p) responses behind the matrices, NaN where missing; samples as in ``auc``."""
    auc_by_experiment: pd.DataFrame | None = None
    """Experiments × drug_id, where samples were screened more than once."""
    steps: tuple[tuple[str, int], ...] = ()
    """Each filter's description, and the number of drugs that remain after it."""

    @property
    def dose_labels(self) -> list[str]:
        if self.align in ("rank", "none"):
            return [f"dose {dose:g}" for dose in self.doses]
        return [f"{dose:.3g} µM" for dose in self.doses]

    def __repr__(self) -> str:
        n, p, _ = self.matrices.shape
        return (
            f"DrugCovariances({self.source.name!r}: {n} drugs, {p} doses, "
            f"{len(self.excluded)} left out)"
        )
