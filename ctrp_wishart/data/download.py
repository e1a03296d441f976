"""The pinned data sets: where they lie on the disk, and how they get there."""

import logging
import os
import time
import tomllib
from collections.abc import Callable
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from typing import NotRequired, TypedDict, cast

import pooch
import requests

from ctrp_wishart.common.files import checksum
from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.common.types import FilePath
from ctrp_wishart.errors import InputError

_ATTEMPTS = 3
_RETRY_SECONDS = 0.5
_TIMEOUT_SECONDS = 30

# Our progress bar says what pooch would log.
pooch.get_logger().setLevel(logging.WARNING)


class PinnedFile(TypedDict):
    """One file of a data set."""

    size: int
    """In bytes."""
    sha256: str
    addresses: list[str]
    """Tried in order."""


class Manifest(TypedDict):
    """A data set, as its file in ``data_manifests/`` describes it."""

    title: str
    terms: str
    citations: list[str]
    files: dict[str, PinnedFile]
    by_hand: NotRequired[str]
    """Where a person can get the files when no address answers."""


def dataset_names() -> list[str]:
    """The names that ``fetch`` takes, sorted."""
    return sorted(path.stem for path in _manifest_folder().glob("*.toml"))


def manifest(name: str) -> Manifest:
    """The description of the data set with this name, or an InputError."""
    if name not in dataset_names():
        raise InputError(
            f"There is no data set {name!r}. Choose from {', '.join(dataset_names())}."
        )
    text = (_manifest_folder() / f"{name}.toml").read_text(encoding="utf-8")
    return cast(Manifest, tomllib.loads(text))


def data_folder(data_dir: FilePath | None = None) -> Path:
    """``data_dir`` if given, else the folder that CTRP_WISHART_DATA names, else the cache."""
    return Path(data_dir or os.environ.get("CTRP_WISHART_DATA") or pooch.os_cache("ctrp-wishart"))


def fetch(name: str, *, data_dir: FilePath | None = None, progress: bool = True) -> dict[str, Path]:
    """The verified files of a data set by name, downloading those that the data folder lacks."""
    return {
        file: fetch_file(name, file, data_dir=data_dir, progress=progress)
        for file in manifest(name)["files"]
    }


def fetch_file(
    name: str, file: str, *, data_dir: FilePath | None = None, progress: bool = True
) -> Path:
    """One verified ``file`` of the data set ``name``, downloaded if the data folder lacks it."""
    dataset = manifest(name)
    pin = dataset["files"][file]
    path = data_folder(data_dir) / name / file
    if path.is_file():
        _verify(path, pin)
        return path

    failures = []
    for address in _addresses(name, file, pin):
        cause = _download(address, path, pin, progress)
        if cause is None:
            return path
        failures.append(f"  {address}: {cause}\n")
    by_hand = dataset.get("by_hand", "an address above")
    raise InputError(
        f"{file} could not be downloaded.\n{''.join(failures)}"
        f"Get it by hand from {by_hand} and put it at {path}."
    )


def stored_file(name: str, file: str, data_dir: FilePath | None = None) -> Path | None:
    """One verified ``file`` of the data set ``name``, or None if the data folder lacks it."""
    if not (data_folder(data_dir) / name / file).is_file():
        return None
    return fetch_file(name, file, data_dir=data_dir)


def is_stored(name: str, data_dir: FilePath | None = None) -> bool:
    """Whether the data folder holds every file of the data set."""
    folder = data_folder(data_dir) / name
    return all((folder / file).is_file() for file in manifest(name)["files"])


def try_to_fetch(*names: str, data_dir: FilePath | None = None, progress: bool = True) -> None:
    """Download data sets that the work can go on without, and give up at the first failure."""
    for name in names:
        for file, pin in manifest(name)["files"].items():
            path = data_folder(data_dir) / name / file
            if not path.is_file() and not _download_once(name, path, pin, progress):
                return


def _download_once(name: str, path: Path, pin: PinnedFile, progress: bool) -> bool:
    """Whether a single try of each address brought the file."""
    for address in _addresses(name, path.name, pin):
        # OSError covers the network and a read-only folder, ValueError a wrong checksum.
        with suppress(OSError, ValueError):
            _retrieve(address, path, pin, progress)
            return True
    return False


def _verify(path: Path, pin: PinnedFile) -> None:
    if checksum(path) != pin["sha256"]:
        raise InputError(
            f"{path} does not match its checksum. Remove it so that it is downloaded again, "
            f"or replace it with {pin['addresses'][0]}."
        )


def _addresses(name: str, file: str, pin: PinnedFile) -> list[str]:
    """Where to look for a file: the user's mirror first, if there is one."""
    mirror = os.environ.get("CTRP_WISHART_MIRROR", "").rstrip("/")
    if mirror:
        return [f"{mirror}/{name}/{file}", *pin["addresses"]]
    return pin["addresses"]


def _download(address: str, path: Path, pin: PinnedFile, progress: bool) -> str | None:
    """Try one address a few times. Returns why it failed, or None once the file is in place."""
    for attempt in range(_ATTEMPTS):
        time.sleep(attempt * _RETRY_SECONDS)
        try:
            _retrieve(address, path, pin, progress)
            return None
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", HTTPStatus.INTERNAL_SERVER_ERROR)
            cause = f"the server answered {status}"
            if status < HTTPStatus.INTERNAL_SERVER_ERROR:
                break  # A refusal stands; only a server's fault may pass.
        except requests.RequestException:
            cause = "no connection, or it was cut off"
        except ValueError:
            cause = "wrong checksum: a damaged file, or a web page in its place"
        except OSError as error:
            raise InputError(
                f"{path.parent} lacks {path.name} and cannot be written. Put the file there from "
                f"{address}, or name another data folder with --data-dir."
            ) from error
    return cause


def _retrieve(address: str, path: Path, pin: PinnedFile, progress: bool) -> None:
    """Download once. pooch verifies a temporary file and only then moves it to ``path``."""
    with progress_bar(f"Downloading {path.name}", pin["size"], progress) as advance:
        downloader = pooch.HTTPDownloader(progressbar=_PoochBar(advance), timeout=_TIMEOUT_SECONDS)
        pooch.retrieve(address, pin["sha256"], path.name, path.parent, downloader=downloader)


class _PoochBar:
    """The interface that pooch expects of a progress bar."""

    def __init__(self, advance: Callable[[float], None]) -> None:
        self.update = advance

    def reset(self) -> None:
        """Ours stops at its total, so there is nothing to correct."""

    def close(self) -> None:
        """Ours closes with its ``with`` block."""


def _manifest_folder() -> Path:
    """Inside the package when it is installed from a wheel, and beside it in a clone."""
    package = Path(__file__).parents[1]
    in_wheel = package / "data_manifests"
    return in_wheel if in_wheel.is_dir() else package.parent / "data_manifests"
