"""``summary.json``, which makes a folder a results folder and lists the files that are ours."""

import json
from pathlib import Path

from ctrp_wishart.common.files import checksum, replacing
from ctrp_wishart.errors import InputError
from ctrp_wishart.storage.schema import Contents, Summary

FORMAT = "ctrp-wishart-results"
FORMAT_VERSION = 1
SUMMARY = "summary.json"

MALFORMED = (ValueError, LookupError, TypeError, AttributeError)
"""What Python raises when JSON is broken, or lacks the expected keys and types."""


def make_summary(contents: Contents, files: dict[str, str], report_files: list[str]) -> Summary:
    """A summary in this release's format. ``files`` holds checksums by name."""
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **contents,
        "files": files,
        "report_files": report_files,
    }


def write_summary(folder: Path, summary: Summary) -> None:
    """Write the folder's summary, whole or not at all."""
    with replacing(folder / SUMMARY) as file:
        file.write(json.dumps(summary, indent=1, ensure_ascii=False).encode())


def read_summary(folder: Path) -> Summary:
    """Read a folder's summary. Only its format and its lists of files are checked."""
    path = folder / SUMMARY
    if not path.is_file():
        raise InputError(
            f"{folder} is not a results folder: it has no {SUMMARY}. "
            "Give the folder that an analysis wrote."
        )
    try:
        summary: Summary = json.loads(path.read_bytes())
        _check_format(folder, summary)
    except InputError:  # It is a ValueError too, and already says what is wrong.
        raise
    except MALFORMED as error:
        raise damaged(path, "is damaged") from error
    return summary


def listed_files(summary: Summary) -> list[str]:
    """Every file that the summary claims for the results, the report's included."""
    return [*summary["files"].keys(), *summary["report_files"]]


def verify_files(folder: Path, summary: Summary) -> None:
    """Refuse a folder in which a file is missing or changed. The report is not checked."""
    for name, expected in summary["files"].items():
        path = folder / name
        if not path.is_file():
            raise damaged(path, "is missing")
        if checksum(path) != expected:
            raise damaged(path, "is damaged or was edited")


def damaged(path: Path, cause: str) -> InputError:
    """The error for a file of a results folder. ``cause`` continues the sentence after its name."""
    return InputError(f"{path} {cause}. Restore it from a copy, or run the analysis again.")


def _check_format(folder: Path, summary: Summary) -> None:
    version = summary["format_version"]
    is_ours = summary["format"] == FORMAT
    if is_ours and version > FORMAT_VERSION:
        raise InputError(
            f"{folder} has results format {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade ctrp-wishart."
        )
    names = listed_files(summary)
    if not is_ours or not all(_lies_inside(name) for name in names):
        raise damaged(folder / SUMMARY, "was not written by ctrp-wishart")


def _lies_inside(name: str) -> bool:
    path = Path(name)
    return not path.is_absolute() and ".." not in path.parts
