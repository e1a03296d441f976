"""Files of matrices, as NumPy and R save them."""

import io
import math
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from ctrp_wishart.data.readers.containers.other_kinds import first_bytes, refuse_other_kinds
from ctrp_wishart.data.readers.containers.packing import check_size, unpacked, zip_members
from ctrp_wishart.data.readers.containers.r_matrices import from_r_set, loose_matrices, matrix_sets
from ctrp_wishart.data.readers.containers.r_objects import is_r_file, read_r_objects, refuse_s4
from ctrp_wishart.data.readers.containers.r_tables import tabular_objects
from ctrp_wishart.data.readers.containers.sheets import workbook_bytes
from ctrp_wishart.data.readers.containers.stacks import StoredMatrices, from_entries, from_stack
from ctrp_wishart.data.readers.table import DAMAGE, unreadable
from ctrp_wishart.errors import InputError, some_of

_NUMPY_SIGNATURE = b"\x93NUMPY"
_UNREADABLE: tuple[type[Exception], ...] = (InputError, *DAMAGE)


def is_numpy_file(path: Path) -> bool:
    """Whether a file is a .npy or .npz file."""
    if zipfile.is_zipfile(path):
        return any(name.endswith(".npy") for name in zip_members(path))
    return first_bytes(path).startswith(_NUMPY_SIGNATURE)


def holds_matrices(path: Path, sheet: str | None = None) -> bool:
    """Whether a file holds matrices rather than a table. ``sheet`` names one of R's objects."""
    if not path.is_file():
        return False
    try:
        if is_numpy_file(path):
            return True
        if not is_r_file(path):
            return False
        objects = read_r_objects(path)
    except _UNREADABLE:  # The table reader reports it.
        return False
    tables = tabular_objects(objects)
    if sheet in tables:
        return False
    return bool(matrix_sets(objects) or (loose_matrices(objects) and not tables))


def load_matrices(path: Path, sheet: str | None = None) -> StoredMatrices:
    """The matrices of a .npy, .npz, .rds or .RData file. ``sheet`` names one of R's objects."""
    try:
        if is_numpy_file(path):
            return _from_numpy(path)
        if workbook_bytes(path) is None:
            refuse_other_kinds(path)
            if is_r_file(path):
                return _from_r(path, sheet)
    except DAMAGE as error:
        raise unreadable(path.name, error) from error
    raise InputError(
        f"{path.name} is no NumPy or R file of matrices. If it is a table, read it with "
        "read_screen(), or without --format matrices."
    )


def _from_numpy(path: Path) -> StoredMatrices:
    try:
        arrays = _numpy_arrays(path)
        doses = arrays.pop("doses", None)
        stored_names = arrays.pop("names", None)
        names = None if stored_names is None else stored_names.astype(str).ravel().tolist()
        stacks = [array.astype(float) for array in arrays.values() if array.ndim == 3]
        matrices = {key: array.astype(float) for key, array in arrays.items() if array.ndim == 2}
    except InputError:
        raise
    except ValueError as error:  # Python objects, text, or a file that is cut short.
        raise _no_matrices(path) from error
    if len(stacks) == 1:
        stored = from_stack(path.name, stacks[0], names=names)
    elif matrices and not stacks:
        stored = from_entries(path.name, [(key, matrices.get(key)) for key in arrays])
    else:
        raise _no_matrices(path)
    stored.doses = doses
    return stored


def _numpy_arrays(path: Path) -> dict[str, np.ndarray]:
    if zipfile.is_zipfile(path):
        with np.load(path, allow_pickle=False) as arrays:
            return {key: np.asarray(array) for key, array in arrays.items()}
    with unpacked(path) as file:
        check_size(path.name, _declared_bytes(file))
    with unpacked(path) as file:
        return {"1": np.load(io.BytesIO(file.read()), allow_pickle=False)}


def _declared_bytes(file: IO[bytes]) -> int:
    """The size of a .npy file's array, from its header alone."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return math.prod(shape) * dtype.itemsize


def _from_r(path: Path, sheet: str | None) -> StoredMatrices:
    objects = read_r_objects(path)
    sets = matrix_sets(objects)
    if sheet in sets:
        return from_r_set(path.name, objects[sheet])
    if len(sets) > 1 or (sets and sheet is not None):
        raise InputError(
            f"{path.name} holds matrices in {some_of(map(repr, sets))}. "
            "Name one with --sheet (sheet= in Python), or save one alone."
        )
    if sets:
        return from_r_set(path.name, objects[sets[0]])
    loose = loose_matrices(objects)
    if loose:
        return from_entries(path.name, loose)
    if tabular_objects(objects):
        raise InputError(
            f"{path.name} holds a data frame, not matrices. Read it with read_screen(), "
            "or without --format matrices."
        )
    refuse_s4(path.name, objects)
    raise _no_matrices(path)


def _no_matrices(path: Path) -> InputError:
    return InputError(
        f"{path.name} holds no readable matrices. Save one (n, p, p) array of numbers, "
        "or one R list of matrices."
    )
