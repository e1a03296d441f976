"""``summary.json``, which makes a folder a results folder and lists the files that are ours."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import cast

from ctrp_wishart.common.files import checksum, replacing
from ctrp_wishart.errors import InputError
from ctrp_wishart.storage.schema import Listing, Summary

SUMMARY = "summary.json"

MALFORMED = (ValueError, LookupError, TypeError, AttributeError)
"""What Python raises when JSON is broken, or lacks the expected keys and types."""


@dataclass(frozen=True)
class FolderFormat:
    """A kind of folder, and the version of it that this release writes."""

    name: str
    version: int


RESULTS = FolderFormat("ctrp-wishart-results", version=2)
COMPARISON = FolderFormat("ctrp-wishart-comparison", version=1)
_NEWEST_VERSIONS = {kind.name: kind.version for kind in (RESULTS, COMPARISON)}


def make_summary(
    kind: FolderFormat,
    contents: Mapping[str, object],
    files: dict[str, str],
    report_files: list[str],
) -> dict[str, object]:
    """A summary in this release's format. ``files`` holds checksums by name."""
    return {
        "format": kind.name,
        "format_version": kind.version,
        **contents,
        "files": files,
        "report_files": report_files,
    }


def write_summary(folder: Path, summary: Mapping[str, object]) -> None:
    """Write the folder's summary, whole or not at all."""
    with replacing(folder / SUMMARY) as file:
        file.write(json.dumps(summary, indent=1, ensure_ascii=False).encode())


def read_listing(folder: Path) -> Listing:
    """Read the summary of any folder of ours. Only its format and lists of files are checked."""
    path = folder / SUMMARY
    if not path.is_file():
        raise InputError(
            f"{folder} is not a results folder: it has no {SUMMARY}. "
            "Give the folder that an analysis wrote."
        )
    try:
        listing: Listing = json.loads(path.read_bytes())
        _check_format(folder, listing)
    except InputError:  # It is a ValueError too, and already says what is wrong.
        raise
    except MALFORMED as error:
        raise damaged(path, "is damaged") from error
    return listing


def read_summary(folder: Path) -> Summary:
    """Read the summary of a folder that an analysis wrote."""
    listing = read_listing(folder)
    if listing["format"] == COMPARISON.name:
        raise InputError(
            f"{folder} holds a comparison, not an analysis. Read its report.html and CSV files, "
            "or give the folder that `run` or `ctrp` wrote."
        )
    return cast(Summary, listing)


def listed_files(listing: Listing) -> list[str]:
    """Every file that the summary claims for the results, the report's included."""
    return [*listing["files"].keys(), *listing["report_files"]]


def verify_files(folder: Path, checksums: Mapping[str, str]) -> None:
    """Refuse a folder in which one of these files is missing or changed."""
    for name, expected in checksums.items():
        path = folder / name
        if not path.is_file():
            raise damaged(path, "is missing")
        if checksum(path) != expected:
            raise damaged(path, "is damaged or was edited")


def damaged(path: Path, cause: str) -> InputError:
    """The error for a file of a results folder. ``cause`` continues the sentence after its name."""
    return InputError(f"{path} {cause}. Restore it from a copy, or run the analysis again.")


@contextmanager
def blaming_the_summary(folder: Path) -> Iterator[None]:
    """Where files that match their checksums cannot be read, the fault is the summary's."""
    try:
        yield
    except InputError:  # It is a ValueError too, and already says what is wrong.
        raise
    except (*MALFORMED, FileNotFoundError) as error:
        raise damaged(folder / SUMMARY, "does not describe the folder") from error


def _check_format(folder: Path, listing: Listing) -> None:
    version = listing["format_version"]
    newest = _NEWEST_VERSIONS.get(listing["format"])
    if newest is not None and version > newest:
        raise InputError(
            f"{folder} has results format {version}, and this release reads up to "
            f"{newest}. Upgrade ctrp-wishart."
        )
    names = listed_files(listing)
    if newest is None or not all(_lies_inside(name) for name in names):
        raise damaged(folder / SUMMARY, "was not written by ctrp-wishart")


def _lies_inside(name: str) -> bool:
    path = Path(name)
    return not path.is_absolute() and ".." not in path.parts
