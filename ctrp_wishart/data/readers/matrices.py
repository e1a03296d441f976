"""Ready-made covariance matrices, from NumPy or R."""

import warnings
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from ctrp_wishart.common.files import checksum
from ctrp_wishart.data.containers import DrugCovariances, Source, leave_out
from ctrp_wishart.data.covariances import check_doses, is_positive_definite
from ctrp_wishart.data.readers.screens import with_drug_table
from ctrp_wishart.data.readers.tables import check_size, existing_file, unpacked
from ctrp_wishart.errors import InputError


def read_matrices(
    source: Any,
    *,
    drugs: Any = None,
    doses: Any = None,
    moa_column: str | None = None,
    covariates: Sequence[str] | None = None,
) -> DrugCovariances:
    """Read a .npy, .npz, .rds or .RData file. ``doses`` label the matrices' rows."""
    path = existing_file(source)
    try:
        named, stored_doses = _named_matrices(_load(path))
    except InputError:
        raise
    except Exception as error:  # The parsers of both formats raise errors of many kinds.
        raise InputError(
            f"{path.name} holds no readable matrices. Save one (n, p, p) array of numbers, "
            "or one R list of matrices."
        ) from error
    p = int(pd.Series([len(matrix) for matrix in named.values()]).mode()[0])
    reasons = {name: fault for name, matrix in named.items() if (fault := _fault(matrix, p))}
    if len(reasons) == len(named):
        name, fault = next(iter(reasons.items()))
        raise InputError(
            f"{path.name}: no matrix is usable. For {name}, {fault}. Give covariances."
        )
    doses = stored_doses if doses is None else doses
    grid = np.arange(1.0, p + 1) if doses is None else check_doses(doses)
    if doses is not None and (len(grid) != p or not np.array_equal(grid, doses)):
        raise InputError(f"{path.name}: the matrices are {p} × {p}. Give {p} rising --doses.")
    about = pd.DataFrame({"name": list(named)}, pd.Index(list(named), name="drug_id"))
    kept = np.array([matrix for name, matrix in named.items() if name not in reasons])
    data = DrugCovariances(
        matrices=(kept + kept.transpose(0, 2, 1)) / 2,
        doses=grid,
        drugs=about.drop(list(reasons)),
        excluded=leave_out(about, reasons),
        source=Source(path.name, "matrices", "unknown", checksums={path.name: checksum(path)}),
        align="none" if doses is None else "shared",
        steps=(("In the file", len(named)), ("With a usable covariance", len(kept))),
    )
    return with_drug_table(data, drugs, moa_column, covariates)


def holds_matrices(path: Path) -> bool:
    if not path.is_file():
        return False
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    try:
        return _magic(path).startswith((b"\x93NUMPY", b"RDX", b"X\n\0"))
    except Exception:  # Damaged compression, which the table reader reports.
        return False


def _magic(path: Path) -> bytes:
    with unpacked(path) as file:
        return file.read(6)


def _load(path: Path) -> Any:
    if zipfile.is_zipfile(path):
        with np.load(path, allow_pickle=False) as arrays:
            check_size(path.name, sum(entry.file_size for entry in arrays.zip.infolist()))
            return dict(arrays)
    if _magic(path) == b"\x93NUMPY":
        return np.load(path, allow_pickle=False)
    with warnings.catch_warnings(action="ignore"):
        if not _magic(path).startswith(b"RDX"):
            return rdata.read_rds(path)
        objects = rdata.read_rda(path)
    [only_list] = [value for value in objects.values() if isinstance(value, Mapping | list)]
    return only_list


def _named_matrices(content: Any) -> tuple[dict[str, np.ndarray], Any]:
    names, doses = None, None
    if isinstance(content, Mapping):
        content = dict(content)
        doses, names = content.pop("doses", None), content.pop("names", None)
        if stacks := [value for value in content.values() if np.ndim(value) == 3]:
            [content] = stacks
        else:
            names, content = list(content), list(content.values())
    names = range(1, len(content) + 1) if names is None else names
    named = {str(n): np.asarray(m, dtype=float) for n, m in zip(names, content, strict=True)}
    if len(named) < max(len(content), 1) or any(matrix.ndim != 2 for matrix in named.values()):
        raise ValueError("not distinctly named matrices")
    return named, doses


def _fault(matrix: np.ndarray, p: int) -> str | None:
    if matrix.shape != (p, p):
        return f"its matrix is not {p} × {p}"
    if not np.isfinite(matrix).all():
        return "its matrix holds NaN or infinity"
    if np.abs(matrix - matrix.T).max() > 1e-5 * np.abs(matrix).max():
        return "its matrix is not symmetric"
    return None if is_positive_definite(matrix) else "its matrix is not positive definite"
