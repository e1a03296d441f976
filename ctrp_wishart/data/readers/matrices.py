"""Ready-made covariance matrices."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.common.files import checksum
from ctrp_wishart.common.types import FilePath, FloatArray, TableSource
from ctrp_wishart.data.containers import DrugCovariances, Source, leave_out
from ctrp_wishart.data.covariances import check_doses, is_positive_definite
from ctrp_wishart.data.curves import MAX_DOSES
from ctrp_wishart.data.readers.containers.matrix_files import load_matrices
from ctrp_wishart.data.readers.containers.other_kinds import file_with_content
from ctrp_wishart.data.readers.containers.stacks import is_symmetric
from ctrp_wishart.data.readers.drug_table import with_drug_table
from ctrp_wishart.data.readers.options import DrugColumns
from ctrp_wishart.data.readers.screens import MAX_DRUGS
from ctrp_wishart.errors import InputError


def read_matrices(
    source: FilePath,
    *,
    drugs: TableSource | None = None,
    doses: ArrayLike | None = None,
    moa_column: str | None = None,
    covariates: Sequence[str] | None = None,
    sheet: str | None = None,
    target_column: str | None = None,
    smiles_column: str | None = None,
    status_column: str | None = None,
) -> DrugCovariances:
    """Read ready-made covariance matrices, one per drug.

    Parameters
    ----------
    source : path
        A .npy file of an (n, p, p) array; a .npz file of one such array with optional ``names``
        and ``doses``, or of one matrix per name; or an R list or array in a .rds or .RData file.
        An array may also be (p, p, n): the symmetry of its matrices decides.
    drugs : path or DataFrame, optional
        A table of mechanisms, targets, SMILES, status and covariates, joined by name.
    doses : array of p floats, optional
        The rising doses of the matrices' rows, in µM.
    moa_column : str, optional
        The column of ``drugs`` that gives the mechanism.
    covariates : list of str, optional
        The columns of ``drugs`` that are covariates of the experts' gate.
    sheet : str, optional
        The object to read, where an .RData file has several sets of matrices.
    target_column, smiles_column, status_column : str, optional
        The columns of ``drugs`` that give the targets, the structure and the clinical status.

    Returns
    -------
    DrugCovariances
        The usable matrices. ``excluded`` says why any other is not.

    Raises
    ------
    InputError
        If the file holds no usable matrix.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> np.savez("matrices.npz", first=np.eye(2), second=np.ones((2, 2)))
    >>> cw.read_matrices("matrices.npz")
    DrugCovariances('matrices.npz': 1 drugs, 2 doses, 1 left out)
    """
    path = file_with_content(source)
    stored = load_matrices(path, sheet)
    sizes = [len(matrix) for matrix in stored.by_id.values() if matrix is not None]
    if not any(sizes):
        raise InputError(f"{path.name} holds no matrix. Check what was saved.")
    p = int(pd.Series(sizes).mode()[0])
    _check_limits(path, len(stored.by_id), p)
    faults = {name: _fault(matrix, p) for name, matrix in stored.by_id.items()}
    reasons = {name: fault for name, fault in faults.items() if fault}
    if len(reasons) == len(faults):
        name, fault = next(iter(reasons.items()))
        raise InputError(
            f"{path.name}: no matrix is usable. For {name}, {fault}. Give covariances."
        )
    doses = stored.doses if doses is None else doses
    names = stored.names
    every_drug = pd.DataFrame({"name": names}, pd.Index(list(stored.by_id), name="drug_id"))
    kept = np.array([matrix for name, matrix in stored.by_id.items() if name not in reasons])
    origin = Source(
        path.name,
        "matrices",
        "unknown",
        notes=tuple(stored.notes),
        warnings=tuple(stored.warnings),
        checksums={path.name: checksum(path)},
    )
    data = DrugCovariances(
        matrices=(kept + kept.transpose(0, 2, 1)) / 2,
        doses=_grid(path, doses, p),
        drugs=every_drug.drop(list(reasons)),
        excluded=leave_out(every_drug, reasons),
        source=origin,
        align="none" if doses is None else "shared",
        steps=(("In the file", len(names)), ("With a usable covariance", len(kept))),
    )
    columns = DrugColumns(moa_column, target_column, smiles_column, status_column, covariates)
    return with_drug_table(data, drugs, columns)


def _check_limits(path: Path, n_drugs: int, n_doses: int) -> None:
    if n_drugs > MAX_DRUGS:
        raise InputError(
            f"{path.name}: {n_drugs:,} drugs exceed the limit of {MAX_DRUGS:,}. Split the file."
        )
    if n_doses > MAX_DOSES:
        raise InputError(
            f"{path.name}: {n_doses:,} doses exceed the limit of {MAX_DOSES}. "
            "Give covariances of doses × doses."
        )


def _grid(path: Path, doses: ArrayLike | None, p: int) -> FloatArray:
    if doses is None:
        return np.arange(1.0, p + 1)
    grid = check_doses(doses)
    if len(grid) != p or not np.array_equal(grid, doses):
        raise InputError(f"{path.name}: the matrices are {p} × {p}. Give {p} rising --doses.")
    return grid


def _fault(matrix: FloatArray | None, p: int) -> str | None:
    if matrix is None:
        return "its entry is no matrix of numbers"
    if matrix.shape != (p, p):
        return f"its matrix is not {p} × {p}"
    if not np.isfinite(matrix).all():
        return "its matrix holds NaN or infinity"
    if not is_symmetric(matrix):
        return "its matrix is not symmetric"
    return None if is_positive_definite(matrix) else "its matrix is not positive definite"
