"""``summary.json``, which makes a folder a results folder and lists the files that are ours."""

import json
from pathlib import Path
from typing import Any

from ctrp_wishart.common.files import checksum, replacing
from ctrp_wishart.errors import InputError

FORMAT = "ctrp-wishart-results"
FORMAT_VERSION = 1
SUMMARY = "summary.json"


def write_summary(folder: Path, content: dict[str, Any]) -> None:
    summary = {"format": FORMAT, "format_version": FORMAT_VERSION} | content
    with replacing(folder / SUMMARY) as file:
        file.write(json.dumps(summary, indent=1, ensure_ascii=False).encode())


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    if not path.is_file():
        raise InputError(
            f"{folder} is not a results folder: it has no {SUMMARY}. "
            "Give the folder that an analysis wrote."
        )
    try:
        summary = json.loads(path.read_bytes())
        version = summary["format_version"]
        if summary["format"] == FORMAT and version > FORMAT_VERSION:
            raise InputError(
                f"{folder} has results format {version}, and this release reads up to "
                f"{FORMAT_VERSION}. Upgrade ctrp-wishart."
            )
        names = [*summary["files"].keys(), *summary["report_files"]]
        if summary["format"] != FORMAT or not all(map(_lies_inside, names)):
            raise damaged(path, "was not written by ctrp-wishart")
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise damaged(path, "is damaged") from error
    return summary


def verify_files(folder: Path, summary: dict[str, Any]) -> None:
    """Check all but the report, which can be drawn again."""
    for name, expected in summary["files"].items():
        if not (folder / name).is_file():
            raise damaged(folder / name, "is missing")
        if checksum(folder / name) != expected:
            raise damaged(folder / name, "is damaged or was edited")


def damaged(path: Path, cause: str) -> InputError:
    return InputError(f"{path} {cause}. Restore it from a copy, or run the analysis again.")


def list_files(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _lies_inside(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in Path(name).parts
