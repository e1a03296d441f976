"""From an array or a list of matrices to one matrix per drug."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.errors import InputError, some_of

# Loose enough for matrices that were computed in float32.
_SYMMETRY_TOLERANCE = 1e-5
_ORDER_BY_AXIS = {0: "n × p × p", 2: "p × p × n"}


@dataclass
class StoredMatrices:
    """A file's matrices, and their doses if it gives any."""

    by_id: dict[str, FloatArray | None]
    """None for an entry that is no matrix of numbers, such as R's NULL."""
    names: list[str]
    """As in the file. They differ from the ids only where one is repeated."""
    doses: ArrayLike | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def is_symmetric(matrix: FloatArray) -> bool:
    """Whether a square matrix is finite and, up to rounding, equal to its transpose."""
    if matrix.size == 0 or not np.isfinite(matrix).all():
        return False
    return bool(np.abs(matrix - matrix.T).max() <= _SYMMETRY_TOLERANCE * np.abs(matrix).max())


def from_entries(
    file_name: str, entries: Sequence[tuple[str, FloatArray | None]]
) -> StoredMatrices:
    """Named matrices. The second of the name "a" gets the id "a (2)"."""
    counts = Counter(name for name, _ in entries)
    by_id: dict[str, FloatArray | None] = {}
    for name, matrix in entries:
        drug_id = name
        number = 1
        while drug_id in by_id or (number > 1 and drug_id in counts):
            number += 1
            drug_id = f"{name} ({number})"
        by_id[drug_id] = matrix
    stored = StoredMatrices(by_id, [name for name, _ in entries])
    repeated = [repr(name) for name, count in counts.items() if count > 1]
    if repeated:
        stored.warnings.append(
            f"{file_name}: several matrices are named {some_of(repeated)}. All are kept, the later "
            "ones with a number added to their id. Give each its own name."
        )
    return stored


def from_stack(
    file_name: str,
    stack: FloatArray,
    names_by_axis: Sequence[Sequence[str]] = ((), (), ()),
    names: Sequence[str] | None = None,
) -> StoredMatrices:
    """The matrices of an n × p × p or p × p × n array. ``names`` overrides ``names_by_axis``."""
    shape = " × ".join(map(str, stack.shape))
    options = {axis: np.moveaxis(stack, axis, 0) for axis in _ORDER_BY_AXIS}
    n_symmetric = {
        axis: sum(is_symmetric(matrix) for matrix in matrices)
        for axis, matrices in options.items()
        if matrices.shape[1] == matrices.shape[2]
    }
    if not n_symmetric:
        raise InputError(
            f"{file_name}: the array is {shape}, so its matrices are not square. "
            "Save covariances as n × p × p or p × p × n."
        )
    axis = max(n_symmetric, key=lambda axis: n_symmetric[axis])
    matrices = options[axis]
    names = names or names_by_axis[axis] or [""] * len(matrices)
    if len(names) != len(matrices):
        raise InputError(
            f"{file_name} has {len(names)} names for {len(matrices)} matrices. Give one for each."
        )
    numbered = [name or str(number) for number, name in enumerate(names, 1)]
    stored = from_entries(file_name, list(zip(numbered, matrices, strict=True)))
    stored.notes.append(
        f"{file_name}: the {shape} array is read as {_ORDER_BY_AXIS[axis]}, "
        f"which gives {n_symmetric[axis]} symmetric matrices."
    )
    return stored
