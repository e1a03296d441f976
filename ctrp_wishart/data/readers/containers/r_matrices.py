"""Which of an R file's objects are sets of matrices."""

import numpy as np

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.readers.containers.r_objects import RValue
from ctrp_wishart.data.readers.containers.stacks import (
    StoredMatrices,
    from_entries,
    from_stack,
    is_symmetric,
)

_EXTRAS = ("doses", "names")


def matrix_sets(objects: dict[str, RValue]) -> list[str]:
    """The names of the objects that are an array or a list of matrices."""
    return [name for name, value in objects.items() if _is_stack(value) or _lists_matrices(value)]


def loose_matrices(objects: dict[str, RValue]) -> list[tuple[str, FloatArray | None]]:
    """The objects that are one symmetric matrix each."""
    matrices = {name: _matrix(value) for name, value in objects.items()}
    return [
        (name or "1", matrix)
        for name, matrix in matrices.items()
        if matrix is not None and _is_square(matrix) and is_symmetric(matrix)
    ]


def from_r_set(name: str, value: RValue) -> StoredMatrices:
    """The matrices in one of the ``matrix_sets`` of the file ``name``."""
    if _is_stack(value):
        return from_stack(name, value.array(), value.dimension_names())
    extras = {key: part for key, part in value.entries() if key in _EXTRAS}
    parts = _parts(value)
    stacks = [part for _, part in parts if _is_stack(part)]
    if len(stacks) == 1:
        names = extras["names"].texts() if "names" in extras else None
        stored = from_stack(name, stacks[0].array(), stacks[0].dimension_names(), names)
    else:
        stored = from_entries(name, [(key, _matrix(part)) for key, part in parts])
    if "doses" in extras and extras["doses"].is_numeric:
        stored.doses = extras["doses"].array()
    return stored


def _parts(value: RValue) -> list[tuple[str, RValue]]:
    return [(name, part) for name, part in value.entries() if name not in _EXTRAS]


def _is_stack(value: RValue) -> bool:
    return value.is_numeric and len(value.shape) == 3


def _lists_matrices(value: RValue) -> bool:
    """Whether a list has an array, or more square matrices than other tables."""
    if not value.is_list:
        return False
    parts = [part for _, part in _parts(value)]
    if sum(_is_stack(part) for part in parts) == 1:
        return True
    tables = [_matrix(part) for part in parts if part.is_data_frame or len(part.shape) == 2]
    n_square = sum(matrix is not None and _is_square(matrix) for matrix in tables)
    return n_square > len(tables) - n_square


def _is_square(matrix: FloatArray) -> bool:
    return bool(matrix.shape[0] == matrix.shape[1])


def _matrix(value: RValue) -> FloatArray | None:
    if value.is_numeric and len(value.shape) == 2:
        return value.array()
    if not value.is_data_frame:
        return None
    columns = [column for _, column in value.entries()]
    if columns and all(column.is_numeric for column in columns):
        return np.column_stack([column.array() for column in columns])
    return None
