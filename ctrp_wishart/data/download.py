"""The pinned data sets: where they lie on the disk, and how they get there."""

import os
import time
import tomllib
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from typing import NotRequired, TypedDict, cast

import pooch
import requests

from ctrp_wishart.common.files import checksum
from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.transfer import continue_download, requested_wait
from ctrp_wishart.errors import InputError

_ATTEMPTS = 3
_RETRY_SECONDS = 0.5
_MOST_RESUMPTIONS = 50
# A part that nothing has written to for this long belongs to a run that was killed.
_ABANDONED_SECONDS = 600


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
        try:
            with _part_of(path) as part:
                cause = _download(address, part, path, pin, progress)
        except OSError as error:
            raise InputError(
                f"{path.parent} lacks {path.name} and cannot be written. Put the file there from "
                f"{address}, or name another data folder with --data-dir."
            ) from error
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
        with suppress(OSError, ValueError), _part_of(path) as part:
            _retrieve(address, part, path, pin, progress)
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


@contextmanager
def _part_of(path: Path) -> Iterator[Path]:
    """Yield a name of this run's own for the unfinished ``path``, and leave nothing under it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    part = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        _take_over_abandoned_parts(path, part)
        yield part
    finally:
        part.unlink(missing_ok=True)


def _take_over_abandoned_parts(path: Path, part: Path) -> None:
    """Go on from the largest part that a killed run left, and remove the others."""
    for leftover in path.parent.glob(f".{path.name}.*.part"):
        # Another run may take it first, or it may belong to another user.
        with suppress(OSError):
            if time.time() - leftover.stat().st_mtime < _ABANDONED_SECONDS:
                continue
            if _size(leftover) > _size(part):
                leftover.touch()
                leftover.replace(part)
            else:
                leftover.unlink()


def _size(part: Path) -> int:
    return part.stat().st_size if part.exists() else 0


def _download(address: str, part: Path, path: Path, pin: PinnedFile, progress: bool) -> str | None:
    """Try one address a few times. Returns why it failed, or None once the file is in place."""
    failures = 0
    for _ in range(_MOST_RESUMPTIONS):
        held = _size(part)
        wait = 0.0
        try:
            _retrieve(address, part, path, pin, progress)
            return None
        except requests.exceptions.SSLError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                return (
                    "its certificate could not be verified; if your network inspects HTTPS, "
                    "set REQUESTS_CA_BUNDLE to the file of its certificate"
                )
            cause = "the secure connection failed"
        except requests.HTTPError as error:
            assert error.response is not None
            cause = f"the server answered {error.response.status_code}"
            if not _may_pass(error.response.status_code):
                return cause
            wait = requested_wait(error.response.headers.get("Retry-After", ""))
        except requests.RequestException:
            cause = "no connection, or it was cut off"
        except ValueError:
            cause = "wrong checksum: a damaged file, or a web page in its place"
        # A try that got further than the one before is no failure.
        if _size(part) <= held:
            failures += 1
        if failures == _ATTEMPTS:
            break
        time.sleep(max(wait, failures * _RETRY_SECONDS))
    return cause


def _may_pass(status: int) -> bool:
    """Whether another try may get another answer. A refusal stands."""
    passing = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE)
    return status in passing or status >= HTTPStatus.INTERNAL_SERVER_ERROR


def _retrieve(address: str, part: Path, path: Path, pin: PinnedFile, progress: bool) -> None:
    """Try once to complete ``part``, which takes the name ``path`` only when it is verified."""
    with progress_bar(f"Downloading {path.name}", pin["size"], progress) as advance:
        continue_download(address, part, pin["size"], advance)
    if checksum(part) != pin["sha256"]:
        part.unlink()
        raise ValueError(f"{address} does not match its checksum.")
    part.replace(path)


def _manifest_folder() -> Path:
    """Inside the package when it is installed from a wheel, and beside it in a clone."""
    package = Path(__file__).parents[1]
    in_wheel = package / "data_manifests"
    return in_wheel if in_wheel.is_dir() else package.parent / "data_manifests"
