"""The pinned data sets: where they lie on this machine, and how they get there."""

import logging
import os
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pooch
import requests

from ctrp_wishart.common.files import checksum
from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.errors import InputError

_ATTEMPTS = 3
_RETRY_SECONDS = 0.5

# Our progress bar says what pooch would log.
pooch.get_logger().setLevel(logging.WARNING)


def dataset_names() -> list[str]:
    return sorted(path.stem for path in _manifest_folder().glob("*.toml"))


def manifest(name: str) -> dict[str, Any]:
    if name not in dataset_names():
        raise InputError(
            f"There is no data set {name!r}. Choose from {', '.join(dataset_names())}."
        )
    return tomllib.loads((_manifest_folder() / f"{name}.toml").read_text(encoding="utf-8"))


def data_folder(data_dir: Any = None) -> Path:
    return Path(data_dir or os.environ.get("CTRP_WISHART_DATA") or pooch.os_cache("ctrp-wishart"))


def fetch(name: str, *, data_dir: Any = None, progress: bool = True) -> dict[str, Path]:
    """The verified files of a data set by name, downloading those that the data folder lacks."""
    return {
        file: fetch_file(name, file, data_dir=data_dir, progress=progress)
        for file in manifest(name)["files"]
    }


def fetch_file(name: str, file: str, *, data_dir: Any = None, progress: bool = True) -> Path:
    dataset = manifest(name)
    pin, path = dataset["files"][file], data_folder(data_dir) / name / file
    if path.is_file():
        if checksum(path) != pin["sha256"]:
            raise InputError(
                f"{path} does not match its checksum. Remove it so that it is downloaded again, "
                f"or replace it with {pin['addresses'][0]}."
            )
        return path
    mirror = os.environ.get("CTRP_WISHART_MIRROR", "").rstrip("/")
    failures = []
    for address in [f"{mirror}/{name}/{file}"] * bool(mirror) + pin["addresses"]:
        if (cause := _download(address, path, pin, progress)) is None:
            return path
        failures.append(f"  {address}: {cause}\n")
    raise InputError(
        f"{file} could not be downloaded.\n{''.join(failures)}"
        f"Get it by hand from {dataset.get('by_hand', 'an address above')} and put it at {path}."
    )


def _download(address: str, path: Path, pin: dict[str, Any], progress: bool) -> str | None:
    """Why this address failed, if it did. pooch verifies a temporary file and then moves it."""
    for attempt in range(_ATTEMPTS):
        time.sleep(attempt * _RETRY_SECONDS)
        try:
            with progress_bar(f"Downloading {path.name}", pin["size"], progress) as advance:
                downloader = pooch.HTTPDownloader(progressbar=_PoochBar(advance), timeout=30)
                pooch.retrieve(
                    address, pin["sha256"], path.name, path.parent, downloader=downloader
                )
            return None
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", 500)
            cause = f"the server answered {status}"
            if status < 500:
                break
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


class _PoochBar:
    """The interface that pooch expects of a progress bar."""

    def __init__(self, advance: Callable[[float], None]) -> None:
        self.update = advance

    def reset(self) -> None:
        """Ours stops at its total, so there is nothing to correct."""

    close = reset


def _manifest_folder() -> Path:
    package = Path(__file__).parents[1]
    in_wheel = package / "data_manifests"
    return in_wheel if in_wheel.is_dir() else package.parent / "data_manifests"
