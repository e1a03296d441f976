"""Models on disk: a NumPy .npz file of arrays with a JSON header, and no pickle."""

import json
import zipfile
import zlib
from collections.abc import Mapping
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from ctrp_wishart.common.files import replacing
from ctrp_wishart.errors import InputError

if TYPE_CHECKING:
    from ctrp_wishart.models.base import WishartEstimator

FORMAT = "ctrp-wishart-model"
FORMAT_VERSION = 1

Class = TypeVar("Class", bound=type)
_savable: dict[str, type] = {}


def savable(cls: Class) -> Class:
    """Let a model file hold this class. Its name and attributes become part of the format."""
    _savable[cls.__name__] = cls
    return cls


def save_model(model: Any, path: str | PathLike[str]) -> None:
    arrays: dict[str, Any] = {}
    header = {"format": FORMAT, "version": FORMAT_VERSION, "model": _encode(model, arrays)}
    encoded_header = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
    try:
        with replacing(Path(path)) as file:
            np.savez(file, header=encoded_header, **arrays)
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Name a file in a folder of yours."
        ) from error


def load_model(path: str | PathLike[str]) -> "WishartEstimator":
    """Read a model that ``model.save(path)`` wrote, in this or any earlier release."""
    for module in ("em", "bayes"):  # Importing them registers their classes.
        import_module(f"ctrp_wishart.models.{module}")
    if not Path(path).is_file():
        raise InputError(f"{path} is not a file. Give the path that model.save wrote to.")
    try:
        with (
            Path(path).open("rb") as file,
            np.lib.npyio.NpzFile(file, allow_pickle=False) as arrays,
        ):
            header = json.loads(arrays["header"].tobytes())
            version = header["version"]
            if header["format"] != FORMAT:
                raise ValueError(header["format"])
            if version <= FORMAT_VERSION:
                return _decode(header["model"], arrays)
    except (OSError, ValueError, LookupError, TypeError, EOFError, zipfile.error, zlib.error) as e:
        raise InputError(
            f"{path} is damaged or is not a saved model. Restore it from a copy, or fit again."
        ) from e
    raise InputError(
        f"{path} has model format {version}, and this release reads up to {FORMAT_VERSION}. "
        "Upgrade ctrp-wishart."
    )


def _encode(value: Any, arrays: dict[str, Any]) -> Any:
    """JSON in which every dict is a one-key tag; arrays move to ``arrays``."""
    if isinstance(value, np.generic):
        return value.item()
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame):
        name = f"array_{len(arrays)}"
        array = np.asarray(value)
        arrays[name] = array.astype(float) if array.dtype.hasobject else array
        return {"array": name}
    if isinstance(value, list):
        return [_encode(item, arrays) for item in value]
    if isinstance(value, tuple | range):
        return {"tuple": _encode(list(value), arrays)}
    if isinstance(value, Mapping):
        return {"dict": {key: _encode(item, arrays) for key, item in value.items()}}
    if isinstance(value, np.random.Generator | np.random.RandomState):
        return None  # Spent by the fit: its state could not repeat it.
    if _savable.get(type(value).__name__) is type(value):
        return {"object": [type(value).__name__, _encode(vars(value), arrays)]}
    raise InputError(f"A {type(value).__name__} cannot be saved. Use the package's own classes.")


def _decode(value: Any, arrays: Mapping[str, np.ndarray]) -> Any:
    if isinstance(value, list):
        return [_decode(item, arrays) for item in value]
    if not isinstance(value, dict):
        return value
    [(tag, content)] = value.items()
    if tag == "array":
        return arrays[content]
    if tag == "tuple":
        return tuple(_decode(content, arrays))
    if tag == "dict":
        return {key: _decode(item, arrays) for key, item in dict(content).items()}
    name, attributes = content
    instance: Any = object.__new__(_savable[name])
    vars(instance).update(_decode(attributes, arrays))
    return instance
