"""The format of a model on disk: a NumPy .npz file of arrays with a JSON header, and no pickle.

A change to a savable class's attributes changes the format. It takes a higher FORMAT_VERSION, a
step in ``_MIGRATIONS``, and a folder of frozen models in ``tests/released``.
"""

import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ctrp_wishart.common.files import replacing
from ctrp_wishart.common.types import FilePath
from ctrp_wishart.errors import InputError

FORMAT = "ctrp-wishart-model"
FORMAT_VERSION = 2

Json: TypeAlias = "bool | int | float | str | list[Json] | dict[str, Json] | None"
Class = TypeVar("Class", bound=type)
Model = TypeVar("Model")

_SIGNS_OF_DAMAGE = (
    OSError,
    ValueError,
    LookupError,
    TypeError,
    EOFError,
    zipfile.BadZipFile,
    zlib.error,
)
_savable: dict[str, type] = {}


def _add_family(attributes: dict[str, object]) -> None:
    """Format 1 knew Wishart experts alone."""
    attributes["family"] = "wishart"
    attributes["_fitted_family"] = "wishart"


# For each earlier format, the step that brings a model's attributes to the next.
_MIGRATIONS = {1: _add_family}


def savable(cls: Class) -> Class:
    """Let a model file hold this class. Its name and attributes become part of the format."""
    _savable[cls.__name__] = cls
    return cls


def write_model_file(model: object, path: FilePath) -> None:
    """Write an instance of a savable class. An earlier file is replaced whole or not at all."""
    arrays: dict[str, NDArray[np.generic]] = {}
    header = {"format": FORMAT, "version": FORMAT_VERSION, "model": _encode(model, arrays)}
    encoded_header = np.frombuffer(json.dumps(header).encode(), dtype=np.uint8)
    try:
        with replacing(Path(path)) as file:
            # The stubs fear that one of the arrays is named allow_pickle.
            np.savez(file, header=encoded_header, **arrays)  # type: ignore[arg-type]
    except (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError) as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Name a file in a folder of yours."
        ) from error


def read_model_file(path: FilePath, expected: type[Model]) -> Model:
    """Read an instance of ``expected``, and bring it from its format to this release's."""
    if not Path(path).is_file():
        raise InputError(f"{path} is not a file. Give the path that model.save wrote to.")
    try:
        with (
            Path(path).open("rb") as file,
            np.lib.npyio.NpzFile(file, allow_pickle=False) as arrays,
        ):
            header = json.loads(arrays["header"].tobytes())
            if header["format"] != FORMAT:
                raise ValueError(f"The format is {header['format']!r}.")
            version = header["version"]
            if version <= FORMAT_VERSION:
                model = _decode(header["model"], arrays)
                if not isinstance(model, expected):
                    raise TypeError(f"The file holds a {type(model).__name__}.")
                for earlier in range(version, FORMAT_VERSION):
                    _MIGRATIONS[earlier](vars(model))
                return model
    except _SIGNS_OF_DAMAGE as error:
        raise InputError(
            f"{path} is damaged or is not a saved model. Restore it from a copy, or fit again."
        ) from error
    raise InputError(
        f"{path} has model format {version}, and this release reads up to {FORMAT_VERSION}. "
        "Upgrade ctrp-wishart."
    )


def _encode(value: object, arrays: dict[str, NDArray[np.generic]]) -> Json:
    """JSON in which every dict is a one-key tag; arrays move to ``arrays``."""
    if isinstance(value, np.generic):
        value = value.item()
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
    class_name = type(value).__name__
    if _savable.get(class_name) is type(value):
        return {"object": [class_name, _encode(vars(value), arrays)]}
    raise InputError(f"A {class_name} cannot be saved. Use the package's own classes.")


def _decode(value: Json, arrays: Mapping[str, NDArray[np.generic]]) -> object:
    """Undo ``_encode``."""
    match value:
        case list(items):
            return [_decode(item, arrays) for item in items]
        case {"array": str(name)}:
            return arrays[name]
        case {"tuple": list(items)}:
            return tuple(_decode(item, arrays) for item in items)
        case {"dict": dict(entries)}:
            return {key: _decode(item, arrays) for key, item in entries.items()}
        case {"object": [str(class_name), {"dict": dict(attributes)}]}:
            instance: object = object.__new__(_savable[class_name])
            for key, item in attributes.items():
                vars(instance)[key] = _decode(item, arrays)
            return instance
        case dict():
            raise ValueError(f"The tag {list(value)} is unknown or malformed.")
        case _:
            return value
