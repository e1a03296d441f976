"""Each drug's dose-dose covariance across samples."""

from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import DrugCovariances, Screen, leave_out
from ctrp_wishart.data.curves import MAX_DOSES, Curves, check_cells, drug_curves
from ctrp_wishart.data.grids import ALIGNMENTS, choose_grid, place
from ctrp_wishart.errors import InputError, some_of


def dose_covariances(
    screen: Screen, doses: Any = None, align: str = "shared", *, shrinkage: float | str = 0.0
) -> DrugCovariances:
    """One covariance per drug, over the samples that have its whole curve.

    ``doses`` are in µM, and by default the screen's own or the grid that keeps the most data.
    ``align`` is "shared", "rank" (each drug's highest doses) or "interpolate". ``shrinkage`` pulls
    correlations towards zero: a share from 0 to 1, or "auto" for doses / (doses + samples).
    """
    _check_options(align, shrinkage)
    curves, samples = drug_curves(screen)
    reasons = dict.fromkeys(screen.drugs.index.difference(list(curves)), "no responses")
    reasons |= dict(zip(screen.excluded["drug_id"], screen.excluded["reason"], strict=True))
    curves = {drug: curves[drug] for drug in screen.drugs.index if drug not in reasons}
    if not curves:
        raise InputError(f"{screen.source.name}: no drug has responses. Check the file.")
    ranges = {drug: own.main_range() for drug, own in curves.items()}
    if doses is None and align != "rank":
        doses = screen.default_doses
    series = [own if len(own) else curves[drug].doses for drug, (own, _) in ranges.items()]
    grid = check_doses(choose_grid(series, align) if doses is None else doses)
    grid = np.arange(1.0, len(grid) + 1) if align == "rank" else grid
    check_cells(len(curves) * len(samples) * len(grid))

    aligned = np.full((len(curves), len(samples), len(grid)), np.nan)
    matrices: dict[str, np.ndarray] = {}
    n_on_grid = 0
    for drug, own in curves.items():
        if (values := place(own, grid, align)) is None:
            reasons[drug] = f"its doses do not cover the {align} grid of {len(grid)}"
            continue
        n_on_grid += 1
        if isinstance(matrix := covariance(values, shrinkage), str):
            reasons[drug] = matrix
        else:
            aligned[len(matrices), own.samples] = values
            matrices[drug] = matrix
    if not matrices:
        raise InputError(
            f"{screen.source.name}: no drug has a covariance. The commonest reason: "
            f"{pd.Series(reasons).mode()[0]}. Try another --align, fewer --doses or --shrinkage."
        )
    drugs, aligned = screen.drugs.loc[list(matrices)], aligned[: len(matrices)]
    kept = {drug: curves[drug] for drug in matrices}
    notes = _notes(kept, aligned, computed_auc=screen.auc is None)
    if mixed := [drugs["name"][drug] for drug in kept if ranges[drug][1]]:
        notes.append(f"Curves of more than one dose range, kept where whole: {some_of(mixed)}.")
    by_experiment = screen.auc_by_experiment
    return DrugCovariances(
        matrices=np.array(list(matrices.values())),
        doses=grid,
        drugs=drugs,
        auc=(_areas(kept, samples) if screen.auc is None else screen.auc).reindex(
            index=samples, columns=drugs.index
        ),
        excluded=leave_out(screen.drugs, reasons),
        source=replace(screen.source, notes=(*screen.source.notes, *notes)),
        align=align,
        shrinkage=shrinkage,
        curves=aligned,
        auc_by_experiment=None if by_experiment is None else by_experiment[drugs.index],
        steps=(
            ("In the screen", len(screen.drugs)),
            ("Single agents with responses", len(curves)),
            ("Measured on the dose grid", n_on_grid),
            ("With a usable covariance", len(matrices)),
        ),
    )


def covariance(values: np.ndarray, shrinkage: float | str) -> np.ndarray | str:
    """The covariance of the whole curves among (samples, p) values, or why there is none."""
    whole = values[np.isfinite(values).all(axis=1)]
    n, p = whole.shape
    needed = 3 if shrinkage else p + 1
    if n < needed:
        return f"only {n} samples have a whole curve, and {needed} are needed"
    if (np.ptp(whole, axis=0) <= 1e-12 * np.abs(whole[0])).any():
        return "the response at one dose is the same in every sample"
    if np.abs(whole).max() > 1e100:
        return "its responses are too large to compute with"
    matrix = np.atleast_2d(np.cov(whole, rowvar=False))
    share = p / (p + n) if shrinkage == "auto" else float(shrinkage)
    matrix = (1 - share) * matrix + share * np.diag(np.diag(matrix))
    if not is_positive_definite(matrix):
        return "its covariance is singular: one dose follows from the others"
    return matrix


def is_positive_definite(matrix: np.ndarray) -> bool:
    if (np.diag(matrix) <= 0).any():
        return False
    deviations = np.sqrt(np.diag(matrix))
    return bool(np.linalg.eigvalsh(matrix / np.outer(deviations, deviations))[0] > 1e-10)


def check_doses(doses: Any) -> np.ndarray:
    try:
        grid = np.unique(np.asarray(doses, dtype=float))
    except (TypeError, ValueError):
        grid = np.array([])
    if not 0 < len(grid) <= MAX_DOSES or not (np.isfinite(grid) & (grid > 0)).all():
        raise InputError(f"A grid has 1 to {MAX_DOSES} doses above zero. Give such --doses in µM.")
    return grid


def _check_options(align: str, shrinkage: Any) -> None:
    if align not in ALIGNMENTS:
        raise InputError(f"align is {align!r}. Choose from {', '.join(ALIGNMENTS)}.")
    if shrinkage != "auto" and not (isinstance(shrinkage, Real) and 0 <= float(shrinkage) <= 1):
        raise InputError(f'shrinkage is {shrinkage!r}. Give a share from 0 to 1, or "auto".')


def _areas(curves: dict[str, Curves], samples: pd.Index) -> pd.DataFrame:
    return pd.DataFrame({d: pd.Series(c.areas(), samples[c.samples]) for d, c in curves.items()})


def _notes(curves: dict[str, Curves], aligned: np.ndarray, computed_auc: bool) -> list[str]:
    measured = np.isfinite(aligned).sum(axis=2)
    n_gapped = np.count_nonzero((measured > 0) & (measured < aligned.shape[2]))
    n_repeats = sum(own.n_rows - np.isfinite(own.values).sum() for own in curves.values())
    sentences = {
        f"{n_repeats:,} repeated measurements were averaged into their curves.": n_repeats,
        f"{n_gapped:,} curves lack a dose of the grid and do not enter the covariances.": n_gapped,
        "AUC is each curve's mean height over log dose.": computed_auc,
    }
    return [sentence for sentence, applies in sentences.items() if applies]
