"""Large blocks of numbers: one NumPy file for all, and one JSON file for the tables' labels."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray

_NUMBERS = "arrays.npz"
_LABELS = "labels.json"


@dataclass(frozen=True)
class Blocks:
    """What a folder's arrays hold, by name."""

    plain: dict[str, FloatArray]
    labelled: dict[str, pd.DataFrame]


def write_blocks(folder: Path, blocks: Mapping[str, FloatArray | pd.DataFrame | None]) -> None:
    """Write arrays and tables of numbers by name, passing over those that are None."""
    numbers = {}
    labels = {}
    for name, block in blocks.items():
        if block is not None:
            numbers[name] = np.asarray(block, dtype=float)
        if isinstance(block, pd.DataFrame):
            labels[name] = [{"name": axis.name, "data": axis.tolist()} for axis in block.axes]
    folder.mkdir(exist_ok=True)
    # mypy fears that one of the names might be savez's own argument allow_pickle.
    np.savez(folder / _NUMBERS, **numbers)  # type: ignore[arg-type]
    (folder / _LABELS).write_text(json.dumps(labels), encoding="utf-8")


def read_blocks(folder: Path) -> Blocks:
    """Read what ``write_blocks`` wrote."""
    with np.load(folder / _NUMBERS, allow_pickle=False) as file:
        numbers = dict(file)
    labels = json.loads((folder / _LABELS).read_bytes())
    labelled = {}
    for name, (rows, columns) in labels.items():
        labelled[name] = pd.DataFrame(
            numbers.pop(name),
            index=pd.Index(rows["data"], name=rows["name"]),
            columns=pd.Index(columns["data"], name=columns["name"]),
        )
    return Blocks(plain=numbers, labelled=labelled)
