"""What the data layer hands on: a screen, its profiles, and its dose-dose covariances."""

from dataclasses import dataclass, field

import pandas as pd

from ctrp_wishart.common.types import FloatArray

COVARIATE_PREFIX = "covariate:"


def no_exclusions() -> pd.DataFrame:
    """The table of excluded drugs, without a row."""
    return pd.DataFrame({"drug_id": [], "name": [], "reason": []}, dtype=str)


def leave_out(drugs: pd.DataFrame, reasons: dict[str, str]) -> pd.DataFrame:
    """The table of excluded drugs in the order of ``drugs``, from each one's reason by id."""
    rows = [(drug, drugs["name"][drug], reasons[drug]) for drug in drugs.index if drug in reasons]
    return pd.DataFrame(rows, columns=no_exclusions().columns, dtype=str)


@dataclass(frozen=True)
class Source:
    """Where data came from and how they were read.

    The readers fill it in, and the report prints it.

    Attributes
    ----------
    name : str, default "screen"
        A title for the report; for a user's file its name, without folders.
    format : str, default "long"
        The layout in which the data were read, such as "long" or "ctrp-archive".
    response : str, default "viability"
        The response's scale: "viability", "log2-viability", "raw-log2" or "unknown".
    notes : tuple of str
        One sentence for each column taken, unit inferred and row set aside.
    warnings : tuple of str
        One sentence for each thing that may mislead the analysis.
    checksums : dict of str to str
        The SHA-256 of each file that was read, by its name.
    citations : tuple of str
        What to cite for these data.
    simulated : bool, default False
        Whether the data are made up, which the report then says.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> source = cw.Source("Pilot screen", notes=("Plate 7 was left out.",))
    >>> source.name, source.response
    ('Pilot screen', 'viability')
    """

    name: str = "screen"
    format: str = "long"
    response: str = "viability"
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    checksums: dict[str, str] = field(default_factory=dict)
    citations: tuple[str, ...] = ()
    simulated: bool = False


@dataclass(frozen=True)
class RowCounts:
    """What became of the rows below a table's header.

    Where a row holds several measurements, it counts as used if any of them is.

    Attributes
    ----------
    read : int
        Every row: those used and those set aside.
    used : int
        The rows that gave a response.
    set_aside : dict of str to int
        The other rows, by reason.
    """

    read: int
    used: int
    set_aside: dict[str, int]

    def __str__(self) -> str:
        unused = self.read - self.used
        total = f"{self.read:,} rows read = {self.used:,} used + {unused:,} set aside"
        reasons = [f"{count:,} {reason}" for reason, count in self.set_aside.items()]
        return f"{total} ({'; '.join(reasons)})." if reasons else f"{total}."


@dataclass(frozen=True, eq=False, repr=False)
class Screen:
    """Responses of samples to drugs at several doses.

    ``read_screen`` and ``load_ctrp`` make one, and check what goes into it. ``analyze`` and
    ``dose_covariances`` take one.

    Attributes
    ----------
    responses : pandas.DataFrame
        One row per measurement: drug_id and sample (text, may be categorical), dose (µM, above
        zero) and response (finite). Replicates are repeated rows.
    drugs : pandas.DataFrame
        Indexed by drug_id (text): name, and where known smiles, status, moa, targets (joined by
        ";") and further gate covariates, each named ``covariate:<name>``. Unknown cells are NA.
    source : Source
        Where the data came from, and every inference made in reading them.
    auc : pandas.DataFrame or None
        The source's own area under the curve, samples × drug_id; lower is more sensitive.
        Without it, ``dose_covariances`` computes one from the responses.
    auc_by_experiment : pandas.DataFrame or None
        The same before repeated experiments on a sample are averaged, where there are any.
    excluded : pandas.DataFrame
        Drugs that the reader left out: drug_id, name, reason.
    default_doses : tuple of float or None
        The grid in µM that ``dose_covariances`` uses unless it is given one.
    row_counts : RowCounts or None
        How many rows of the table were read, used and set aside.
    samples : pandas.DataFrame or None
        Further ids and the lineage of each sample, laid out as ``Profiles.samples``.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {
    ...         "drug": "erlotinib",
    ...         "sample": ["A549", "A549", "A549", "PC9", "PC9", "PC9"],
    ...         "dose_uM": [0.1, 1, 10, 0.1, 1, 10],
    ...         "viability": [1.0, 0.9, 0.7, 0.5, 0.2, 0.1],
    ...     }
    ... )
    >>> screen = cw.read_screen(table)
    >>> screen
    Screen('the table': 1 drugs, 2 samples, 6 responses)
    >>> list(screen.responses)
    ['drug_id', 'sample', 'dose', 'response']
    """

    responses: pd.DataFrame
    drugs: pd.DataFrame
    source: Source = field(default_factory=Source)
    auc: pd.DataFrame | None = None
    auc_by_experiment: pd.DataFrame | None = None
    excluded: pd.DataFrame = field(default_factory=no_exclusions)
    default_doses: tuple[float, ...] | None = None
    row_counts: RowCounts | None = None
    samples: pd.DataFrame | None = None

    def __repr__(self) -> str:
        return (
            f"Screen({self.source.name!r}: {len(self.drugs)} drugs, "
            f"{self.responses['sample'].nunique()} samples, {len(self.responses)} responses)"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Profiles:
    """One number per sample and drug, which says how strongly the sample responds.

    ``read_profiles`` and ``load_reference`` make one. ``relate``, ``compare``, ``design_panel``
    and ``analyze`` take one.

    Attributes
    ----------
    values : pandas.DataFrame
        Samples × drug_id, in the order of ``drugs``. Lower is more sensitive, and NaN is not
        measured.
    drugs : pandas.DataFrame
        One row per column of ``values``, laid out as ``Screen.drugs``.
    source : Source
        Where the data came from, and every inference made in reading them. Its ``response`` says
        in words what the values are, such as "AUC" or "log10 IC50".
    samples : pandas.DataFrame or None
        What else is known of each sample, indexed as ``values``: any of name, ccle_name,
        depmap_id, sanger_id, cosmic_id, rrid and lineage, all as text.
    excluded : pandas.DataFrame
        Drugs without a profile: drug_id, name, reason.
    curves : numpy.ndarray of shape (n_drugs, n_samples, n_steps), or None
        Where there are per-dose data, the responses at a few steps along each drug's own range of
        doses; NaN where missing.
    doses : numpy.ndarray of shape (n_drugs, n_steps), or None
        The dose of each of those steps, in µM; NaN where a drug has fewer.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import pandas as pd
    >>> values = pd.DataFrame({"d1": [0.9, 0.4], "d2": [0.8, None]}, index=["A549", "PC9"])
    >>> drugs = pd.DataFrame({"name": ["erlotinib", "gefitinib"]}, index=values.columns)
    >>> cw.Profiles(values, drugs)
    Profiles('screen': 2 drugs, 2 samples, 0 left out)
    """

    values: pd.DataFrame
    drugs: pd.DataFrame
    source: Source = field(default_factory=Source)
    samples: pd.DataFrame | None = None
    excluded: pd.DataFrame = field(default_factory=no_exclusions)
    curves: FloatArray | None = None
    doses: FloatArray | None = None

    def __repr__(self) -> str:
        n_samples, n_drugs = self.values.shape
        return (
            f"Profiles({self.source.name!r}: {n_drugs} drugs, {n_samples} samples, "
            f"{len(self.excluded)} left out)"
        )


@dataclass(frozen=True, eq=False, repr=False)
class DrugCovariances:
    """One dose-dose covariance matrix per drug.

    ``dose_covariances``, ``read_matrices`` and ``load_ctrp_published`` make one. ``analyze``
    takes it whole, and the estimators take its ``matrices``.

    Attributes
    ----------
    matrices : numpy.ndarray of shape (n_drugs, n_doses, n_doses)
        The covariances across samples; each is positive definite.
    doses : numpy.ndarray of shape (n_doses,)
        The doses in µM, rising; 1 to n_doses where ``align`` is "rank" or "none".
    drugs : pandas.DataFrame
        One row per matrix, laid out as ``Screen.drugs``.
    auc : pandas.DataFrame or None
        The area under the curve, samples × drug_id in the order of ``drugs``; NaN where not
        measured.
    excluded : pandas.DataFrame
        Every drug left out: drug_id, name, reason.
    source : Source
        Where the data came from, and every inference made on the way here.
    align : str, default "shared"
        How the drugs came onto one grid: "shared", "rank" or "interpolate"; "none" for
        ready-made matrices with unknown doses.
    shrinkage : float or "auto", default 0.0
        As given to ``dose_covariances``.
    curves : numpy.ndarray of shape (n_drugs, n_samples, n_doses), or None
        The responses behind the matrices, NaN where missing; samples as in ``auc``.
    auc_by_experiment : pandas.DataFrame or None
        Experiments × drug_id, where samples were screened more than once.
    steps : tuple of (str, int)
        Each filter's description, and the number of drugs that remain after it.
    profiles : Profiles or None
        The profiles of the whole screen, also of the drugs that have no covariance.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> import pandas as pd
    >>> data = cw.DrugCovariances(
    ...     matrices=np.array([[[0.02, 0.01], [0.01, 0.05]]]),
    ...     doses=np.array([0.1, 1.0]),
    ...     drugs=pd.DataFrame({"name": ["erlotinib"]}, index=pd.Index(["d1"], name="drug_id")),
    ... )
    >>> data
    DrugCovariances('screen': 1 drugs, 2 doses, 0 left out)
    >>> data.dose_labels
    ['0.1 µM', '1 µM']
    """

    matrices: FloatArray
    doses: FloatArray
    drugs: pd.DataFrame
    auc: pd.DataFrame | None = None
    excluded: pd.DataFrame = field(default_factory=no_exclusions)
    source: Source = field(default_factory=Source)
    align: str = "shared"
    shrinkage: float | str = 0.0
    curves: FloatArray | None = None
    auc_by_experiment: pd.DataFrame | None = None
    steps: tuple[tuple[str, int], ...] = ()
    profiles: Profiles | None = None

    @property
    def dose_labels(self) -> list[str]:
        """A label for each dose: "0.13 µM", or "dose 3" where only the order is known."""
        if self.align in ("rank", "none"):
            return [f"dose {dose:g}" for dose in self.doses]
        return [f"{dose:.3g} µM" for dose in self.doses]

    def __repr__(self) -> str:
        n_drugs, n_doses, _ = self.matrices.shape
        return (
            f"DrugCovariances({self.source.name!r}: {n_drugs} drugs, {n_doses} doses, "
            f"{len(self.excluded)} left out)"
        )
