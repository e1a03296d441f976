"""Each drug's dose-dose covariance across samples."""

from dataclasses import dataclass, replace
from numbers import Real
from statistics import mode

import numpy as np
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.data.containers import DrugCovariances, Screen, leave_out
from ctrp_wishart.data.curves import MAX_DOSES, Curves, DoseRange, check_cells
from ctrp_wishart.data.grids import ALIGNMENTS, choose_grid, place, ranks
from ctrp_wishart.data.profiles import areas_of, profiles_of_curves, usable_curves
from ctrp_wishart.errors import InputError, some_of

_FEWEST_SAMPLES_WITH_SHRINKAGE = 3
# A spread below this share of the response itself is rounding error.
_CONSTANT_SPREAD = 1e-12
# Products of larger responses come close to overflowing.
_LARGEST_RESPONSE = 1e100
# Of the correlation matrix, so that the response's unit does not matter.
_SMALLEST_EIGENVALUE = 1e-10

_TOO_FEW = "only {found} samples have a whole curve, and {needed} are needed"
_CONSTANT = "the response at one dose is the same in every sample"
_TOO_LARGE = "its responses are too large to compute with"
_SINGULAR = "its covariance is singular: one dose follows from the others"


@dataclass(frozen=True)
class _Failure:
    """Why a drug has no covariance, and what would give it one."""

    reason: str
    remedy: str


@dataclass(frozen=True)
class _Estimates:
    """The covariances of the drugs that have one, and what became of the others."""

    matrices: dict[str, FloatArray]
    responses: FloatArray
    """Drugs of ``matrices`` × samples × grid, NaN where missing."""
    failures: dict[str, _Failure]
    """Why each other drug has no covariance."""
    n_on_grid: int


def dose_covariances(
    screen: Screen,
    doses: ArrayLike | None = None,
    align: str = "shared",
    *,
    shrinkage: float | str = 0.0,
) -> DrugCovariances:
    """Compute one covariance per drug, over the samples that have its whole curve.

    Replicates are averaged first, and doses within 6% of each other count as one.

    Parameters
    ----------
    screen : Screen
        The responses, from ``read_screen`` or ``load_ctrp``.
    doses : array-like of float, optional
        The grid in µM. By default it is the screen's ``default_doses``, or else the grid that
        keeps the most data. With ``align="rank"`` only their number counts, and
        ``default_doses`` is not used.
    align : {"shared", "rank", "interpolate"}, default "shared"
        How drugs that were tested at different doses come onto one grid. "shared" keeps the
        drugs that were tested at every dose of the grid. "rank" takes each drug's own highest
        doses, whatever they are. "interpolate" reads each curve at the grid, linearly in log
        dose and never beyond the curve's ends.
    shrinkage : float or "auto", default 0.0
        The share, from 0 to 1, by which correlations are pulled towards zero; variances stay as
        they are. "auto" is doses / (doses + samples), for each drug. Without shrinkage a drug
        needs more whole curves than doses, and with it three.

    Returns
    -------
    DrugCovariances
        The matrices with their drugs, curves and AUC. Its ``excluded`` gives the reason for
        every drug that has no matrix, and its ``profiles`` cover those drugs too.

    Raises
    ------
    InputError
        If an option is invalid, or no drug has a covariance.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {
    ...         "drug": "erlotinib",
    ...         "sample": ["A549", "H460", "PC9", "A549", "H460", "PC9"],
    ...         "dose_uM": [1, 1, 1, 10, 10, 10],
    ...         "viability": [1.0, 0.9, 0.8, 0.6, 0.8, 0.1],
    ...     }
    ... )
    >>> data = cw.dose_covariances(cw.read_screen(table))
    >>> data.dose_labels
    ['1 µM', '10 µM']
    >>> data.matrices[0].round(3).tolist()
    [[0.01, 0.025], [0.025, 0.13]]
    """
    _check_options(align, shrinkage)
    curves, samples, reasons_before_grid = usable_curves(screen)
    ranges = {drug: own.main_range() for drug, own in curves.items()}
    if doses is None:
        doses = _default_doses(screen, curves, ranges, align)
    grid = check_doses(doses)
    if align == "rank":
        grid = ranks(len(grid))

    estimates = _estimate(curves, len(samples), grid, align, shrinkage)
    failed = {drug: failure.reason for drug, failure in estimates.failures.items()}
    if not estimates.matrices:
        commonest = _commonest(list(estimates.failures.values()))
        raise InputError(
            f"{screen.source.name}: no drug has a covariance. The commonest reason: "
            f"{commonest.reason}. {commonest.remedy}."
        )

    drugs = screen.drugs.loc[list(estimates.matrices)]
    kept = {drug: curves[drug] for drug in estimates.matrices}
    auc = areas_of(screen, curves, samples)
    by_experiment = screen.auc_by_experiment
    notes = _notes(screen, kept, ranges, estimates.responses)
    return DrugCovariances(
        matrices=np.array(list(estimates.matrices.values())),
        doses=grid,
        drugs=drugs,
        auc=auc.reindex(index=samples, columns=drugs.index),
        excluded=leave_out(screen.drugs, reasons_before_grid | failed),
        source=replace(screen.source, notes=(*screen.source.notes, *notes)),
        align=align,
        shrinkage=shrinkage,
        curves=estimates.responses,
        auc_by_experiment=None if by_experiment is None else by_experiment[drugs.index],
        steps=(
            ("In the screen", len(screen.drugs)),
            ("Single agents with responses", len(curves)),
            ("Measured on the dose grid", estimates.n_on_grid),
            ("With a usable covariance", len(drugs)),
        ),
        profiles=profiles_of_curves(screen, curves, auc, reasons_before_grid),
    )


def covariance(values: FloatArray, shrinkage: float | str) -> FloatArray | str:
    """The covariance of the whole curves among samples × doses, or why there is none."""
    whole = _whole_curves(values)
    n_samples, n_doses = whole.shape
    needed = _FEWEST_SAMPLES_WITH_SHRINKAGE if shrinkage else n_doses + 1
    if n_samples < needed:
        return _TOO_FEW.format(found=n_samples, needed=needed)
    if _constant_doses(whole).any():
        return _CONSTANT
    if np.abs(whole).max() > _LARGEST_RESPONSE:
        return _TOO_LARGE

    plain = np.atleast_2d(np.cov(whole, rowvar=False))
    uncorrelated = np.diag(np.diag(plain))
    share = n_doses / (n_doses + n_samples) if shrinkage == "auto" else float(shrinkage)
    matrix: FloatArray = (1 - share) * plain + share * uncorrelated
    if not is_positive_definite(matrix):
        return _SINGULAR
    return matrix


def is_positive_definite(matrix: FloatArray) -> bool:
    """Whether a symmetric matrix is positive definite by more than rounding, in any unit."""
    variances = np.diag(matrix)
    if (variances <= 0).any():
        return False
    deviations = np.sqrt(variances)
    correlations = matrix / np.outer(deviations, deviations)
    return bool(np.linalg.eigvalsh(correlations)[0] > _SMALLEST_EIGENVALUE)


def check_doses(doses: ArrayLike) -> FloatArray:
    """The distinct doses in rising order, or an InputError if they make no grid."""
    try:
        grid = np.unique(np.asarray(doses, dtype=float))
    except (TypeError, ValueError):
        grid = np.array([])
    is_dose = np.isfinite(grid) & (grid > 0)
    if not 0 < len(grid) <= MAX_DOSES or not is_dose.all():
        raise InputError(f"A grid has 1 to {MAX_DOSES} doses above zero. Give such --doses in µM.")
    return grid


def _check_options(align: str, shrinkage: float | str) -> None:
    if align not in ALIGNMENTS:
        raise InputError(f"align is {align!r}. Choose from {', '.join(ALIGNMENTS)}.")
    is_share = isinstance(shrinkage, Real) and 0 <= float(shrinkage) <= 1
    if shrinkage != "auto" and not is_share:
        raise InputError(f'shrinkage is {shrinkage!r}. Give a share from 0 to 1, or "auto".')


def _default_doses(
    screen: Screen, curves: dict[str, Curves], ranges: dict[str, DoseRange], align: str
) -> ArrayLike:
    """The screen's own grid where it applies, or the grid that keeps the most data."""
    if screen.default_doses is not None and align != "rank":
        return screen.default_doses
    series = []
    for drug, own in curves.items():
        usual = ranges[drug].doses
        series.append(usual if len(usual) else own.doses)
    return choose_grid(series, align)


def _estimate(
    curves: dict[str, Curves], n_samples: int, grid: FloatArray, align: str, shrinkage: float | str
) -> _Estimates:
    """Put each drug on the grid and take its covariance there."""
    check_cells(len(curves) * n_samples * len(grid))
    responses = np.full((len(curves), n_samples, len(grid)), np.nan)
    matrices: dict[str, FloatArray] = {}
    failures = {}
    n_on_grid = 0
    for drug, own in curves.items():
        values = place(own, grid, align)
        if values is None:
            failures[drug] = _off_grid(grid, align)
            continue
        n_on_grid += 1
        matrix_or_reason = covariance(values, shrinkage)
        if isinstance(matrix_or_reason, str):
            failures[drug] = _explained(matrix_or_reason, values, grid, align)
            continue
        next_row = len(matrices)
        responses[next_row, own.samples] = values
        matrices[drug] = matrix_or_reason
    return _Estimates(matrices, responses[: len(matrices)], failures, n_on_grid)


def _whole_curves(values: FloatArray) -> FloatArray:
    whole: FloatArray = values[np.isfinite(values).all(axis=1)]
    return whole


def _constant_doses(whole: FloatArray) -> BoolArray:
    is_constant: BoolArray = np.ptp(whole, axis=0) <= _CONSTANT_SPREAD * np.abs(whole[0])
    return is_constant


def _off_grid(grid: FloatArray, align: str) -> _Failure:
    remedies = {
        "shared": "Give --doses that were tested, in µM, or --align interpolate",
        "rank": "Give fewer --doses",
        "interpolate": "Give --doses within the tested range, in µM",
    }
    return _Failure(f"its doses do not cover the {align} grid of {len(grid)}", remedies[align])


def _explained(reason: str, values: FloatArray, grid: FloatArray, align: str) -> _Failure:
    """A reason from ``covariance`` with its remedy. ``values`` are samples × grid."""
    whole = _whole_curves(values)
    if reason == _CONSTANT:
        return _constant_failure(_constant_doses(whole), grid, align)
    if reason == _TOO_LARGE:
        return _Failure(reason, "Check --response-unit, or bound the responses with --clip")
    if reason == _SINGULAR or len(whole) >= _FEWEST_SAMPLES_WITH_SHRINKAGE:
        return _Failure(reason, "Give --shrinkage auto, or fewer --doses")
    if len(values) >= _FEWEST_SAMPLES_WITH_SHRINKAGE:
        return _Failure(reason, "Give --doses that more samples share, or --align interpolate")
    return _Failure(reason, "A covariance is taken across samples: check --sample-column")


def _constant_failure(is_constant: BoolArray, grid: FloatArray, align: str) -> _Failure:
    """Name the doses at which all samples are equal, and the grid that does without them."""
    if is_constant.all():
        reason = "the response at each dose is the same in every sample"
        return _Failure(reason, "Check --response-column and --sample-column")
    if align == "rank":
        place_of_constant = f"dose rank {_listed(grid[is_constant])}"
        # Ranks are a drug's highest doses, so a shorter grid loses only the lowest.
        rest = ranks(len(grid) - 1 - int(np.flatnonzero(is_constant)[-1]))
    else:
        place_of_constant = f"{_listed(grid[is_constant])} µM"
        rest = grid[~is_constant]
    reason = f"the response at {place_of_constant} is the same in every sample"
    if not len(rest):
        return _Failure(reason, "Give --align interpolate, with --doses below the highest")
    return _Failure(
        f"{reason} (--doses {_listed(rest)} does without it)",
        "Responses that were clipped, or normalised to that dose, cannot vary there",
    )


def _listed(doses: FloatArray) -> str:
    return ",".join(f"{dose:.4g}" for dose in doses)


def _commonest(failures: list[_Failure]) -> _Failure:
    """The commonest failure among those that the commonest remedy would mend."""
    remedy = mode(failure.remedy for failure in failures)
    return mode(failure for failure in failures if failure.remedy == remedy)


def _notes(
    screen: Screen, kept: dict[str, Curves], ranges: dict[str, DoseRange], responses: FloatArray
) -> list[str]:
    """A sentence for each thing that was done to the curves of the kept drugs."""
    notes = []
    n_repeats = sum(own.n_rows - np.isfinite(own.values).sum() for own in kept.values())
    if n_repeats:
        notes.append(f"{n_repeats:,} repeated measurements were averaged into their curves.")

    measured = np.isfinite(responses)
    n_gapped = np.count_nonzero(measured.any(axis=2) & ~measured.all(axis=2))
    if n_gapped:
        notes.append(
            f"{n_gapped:,} curves lack a dose of the grid and do not enter the covariances."
        )

    if screen.auc is None:
        notes.append("AUC is each curve's mean height over log dose.")

    mixed = [screen.drugs["name"][drug] for drug in kept if ranges[drug].is_mixed]
    if mixed:
        notes.append(f"Curves of more than one dose range, kept where whole: {some_of(mixed)}.")
    return notes
