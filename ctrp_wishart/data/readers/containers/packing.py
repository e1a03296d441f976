"""Finding a file, taking off its compression, and refusing one that is too large."""

import bz2
import gzip
import lzma
import zipfile
from os import PathLike
from pathlib import Path
from typing import IO, cast

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.errors import InputError

MAX_ROWS = 200_000_000
MAX_UNPACKED_BYTES = 16 * 2**30
ZIP_SIGNATURE = b"PK\x03\x04"
_SIGNATURE_BYTES = 8
_PIECE_BYTES = 2**24


def existing_file(source: FilePath) -> Path:
    """The path of a file that is there."""
    if not isinstance(source, str | PathLike):
        raise InputError(f"A {type(source).__name__} is no path. Give the path of a file.")
    if not Path(source).is_file():
        raise InputError(f"{source} is not a file. Check the path.")
    return Path(source)


def signature(path: Path) -> bytes:
    """The first bytes of a file, which tell its kind."""
    with path.open("rb") as file:
        return file.read(_SIGNATURE_BYTES)


def unpacked(path: Path) -> IO[bytes]:
    """The file's bytes as a stream, without its compression."""
    start = signature(path)
    if start.startswith(ZIP_SIGNATURE):
        return _only_member(path)
    if start.startswith(b"\x1f\x8b"):
        return cast(IO[bytes], gzip.open(path))
    if start.startswith(b"BZh"):
        return bz2.open(path)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.open(path)
    return path.open("rb")


def unpacked_bytes(path: Path) -> bytes:
    """The whole file without its compression. It is measured first, in little memory."""
    n_bytes = 0
    with unpacked(path) as file:
        while piece := file.read(_PIECE_BYTES):
            n_bytes += len(piece)
            check_size(path.name, n_bytes)
    with unpacked(path) as file:
        return file.read()


def check_size(name: str, n_bytes: int = 0, n_rows: int = 0) -> None:
    """Refuse a file that is beyond the stated limits."""
    if n_bytes > MAX_UNPACKED_BYTES or n_rows > MAX_ROWS:
        raise InputError(
            f"{name} exceeds the limit of {MAX_ROWS:,} rows or "
            f"{MAX_UNPACKED_BYTES // 2**30} GiB unpacked. Split it."
        )


def zip_members(path: Path) -> list[str]:
    """The names in a zip file, once its unpacked size is known to be within the limit."""
    with zipfile.ZipFile(path) as archive:
        check_size(path.name, sum(entry.file_size for entry in archive.infolist()))
        return archive.namelist()


def _only_member(path: Path) -> IO[bytes]:
    archive = zipfile.ZipFile(path)
    files = [name for name in archive.namelist() if not name.endswith("/")]
    files = [name for name in files if "__MACOSX" not in name]
    if len(files) != 1:
        raise InputError(f"{path.name} holds {len(files)} files. Unpack it and name one.")
    return archive.open(files[0])
