"""Checksums, and writing a file whole or not at all."""

import hashlib
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ctrp_wishart.errors import InputError

_PAUSES_IN_SECONDS = (0.1, 0.2, 0.4, 0.8, 0)


def patiently(change: Callable[[], object], path: Path) -> None:
    """Rename, replace or remove ``path``, which Windows refuses while a program holds it open."""
    for pause in _PAUSES_IN_SECONDS:
        try:
            change()
        except PermissionError:
            time.sleep(pause)
        else:
            return
    raise InputError(
        f"{path} cannot be changed: it or a file in it is open in another program, or is "
        "protected. Close it there, or check its permissions, and repeat the command."
    )


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a file that takes the name ``path`` only once it is complete and on the disk."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        patiently(lambda: draft.replace(path), path)
    finally:
        draft.unlink(missing_ok=True)


def checksum(path: Path) -> str:
    """The SHA-256 of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
