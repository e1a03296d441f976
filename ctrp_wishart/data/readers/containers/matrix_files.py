"""Stacks of matrices, as NumPy and R save them."""

import warnings
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rdata
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.readers.containers.packing import unpacked_signature, zip_members
from ctrp_wishart.data.readers.table import DAMAGE
from ctrp_wishart.errors import InputError

_NUMPY_SIGNATURE = b"\x93NUMPY"
_RDATA_SIGNATURE = b"RDX"
_RDS_SIGNATURE = b"X\n\0"

_Content = Mapping[str, ArrayLike] | Sequence[ArrayLike] | FloatArray


@dataclass(frozen=True)
class StoredMatrices:
    """A file's matrices by name, and their doses if it gives any."""

    by_name: dict[str, FloatArray]
    doses: ArrayLike | None


def holds_matrices(path: Path) -> bool:
    """Whether a file is NumPy's or R's."""
    if not path.is_file():
        return False
    try:
        if zipfile.is_zipfile(path):
            return any(name.endswith(".npy") for name in zip_members(path))
        signatures = (_NUMPY_SIGNATURE, _RDATA_SIGNATURE, _RDS_SIGNATURE)
        return unpacked_signature(path).startswith(signatures)
    except DAMAGE:  # The table reader reports it.
        return False


def load_matrices(path: Path) -> StoredMatrices:
    """The matrices of a .npy, .npz, .rds or .RData file."""
    try:
        return _named(_load(path))
    except InputError:
        raise
    except Exception as error:  # The parsers of both formats raise errors of many kinds.
        raise InputError(
            f"{path.name} holds no readable matrices. Save one (n, p, p) array of numbers, "
            "or one R list of matrices."
        ) from error


def _load(path: Path) -> _Content:
    content: _Content
    if zipfile.is_zipfile(path):
        zip_members(path)  # Refuses a file that is too large.
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)
    start = unpacked_signature(path)
    with warnings.catch_warnings(action="ignore"):
        if start.startswith(_NUMPY_SIGNATURE):
            content = np.load(path, allow_pickle=False)
        elif start.startswith(_RDATA_SIGNATURE):
            objects = rdata.read_rda(path).values()
            [content] = [value for value in objects if isinstance(value, Mapping | list)]
        else:
            content = rdata.read_rds(path)
    return content


def _named(content: _Content) -> StoredMatrices:
    doses = None
    names: Iterable[object] = range(1, len(content) + 1)
    if isinstance(content, Mapping):
        parts = dict(content)
        doses = parts.pop("doses", None)
        stored_names = parts.pop("names", None)
        if stacks := [np.asarray(part) for part in parts.values() if np.ndim(part) == 3]:
            [content] = stacks
            names = range(1, len(content) + 1) if stored_names is None else np.asarray(stored_names)
        else:
            names = list(parts)
            content = list(parts.values())
    matrices = [np.asarray(matrix, dtype=float) for matrix in content]
    by_name = dict(zip(map(str, names), matrices, strict=True))
    if not matrices or len(by_name) < len(matrices) or any(each.ndim != 2 for each in matrices):
        raise ValueError("not distinctly named matrices")
    return StoredMatrices(by_name, doses)
