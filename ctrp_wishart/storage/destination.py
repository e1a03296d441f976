"""Whether results may be saved at a place."""

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ctrp_wishart.common.files import checksum
from ctrp_wishart.errors import InputError
from ctrp_wishart.storage.summary import SUMMARY, listed_files, read_listing
from ctrp_wishart.storage.workbook import WORKBOOK, was_edited
from ctrp_wishart.storage.workspace import Workspace

SUMMARY_DRAFTS = f".{SUMMARY}.*.tmp"
# What file browsers, Excel, LibreOffice and a killed run leave behind.
_LITTER = (".DS_Store", "._*", "Thumbs.db", "[Dd]esktop.ini", "~$*", ".~lock.*#", SUMMARY_DRAFTS)


@contextmanager
def claiming(folder: Path, *, force: bool) -> Iterator[None]:
    """Check the place, and keep other runs from writing there meanwhile."""
    workspace = Workspace(folder)
    _check_can_be_made(folder, workspace.target)
    with workspace.locked():
        check_destination(folder, force=force)
        yield


def keep_edited_files(folder: Path) -> None:
    """Copy the tables that were edited to ``<folder>.edited-1`` or the next number, and say so."""
    if not (folder / SUMMARY).exists():
        return
    edited = []
    for name, expected in read_listing(folder)["files"].items():
        if (folder / name).is_file() and checksum(folder / name) != expected:
            edited.append(name)
    if (folder / WORKBOOK).is_file() and was_edited(folder / WORKBOOK):
        edited.append(WORKBOOK)
    if not edited:
        return
    number = 1
    while (kept := folder.with_name(f"{folder.name}.edited-{number}")).exists():
        number += 1
    for name in edited:
        (kept / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / name, kept / name)
    logging.getLogger(__name__).warning("Edited files are kept in %s: %s", kept, ", ".join(edited))


def check_destination(folder: Path, *, force: bool) -> None:
    """Refuse a place where saving would fail or would destroy something.

    ``force`` allows earlier results to be replaced, but never any other file.
    """
    workspace = Workspace(folder)
    workspace.recover()
    target = workspace.target
    _check_can_be_made(folder, target)
    if target.exists() and not all(_is_litter(path) for path in target.iterdir()):
        _check_can_be_replaced(folder, target, force)


def _is_litter(path: Path) -> bool:
    return path.is_file() and any(path.match(pattern) for pattern in _LITTER)


def _check_can_be_made(folder: Path, target: Path) -> None:
    """``folder`` is the path as the user gave it, for messages, and ``target`` where it leads."""
    if target.exists() and not target.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the results.")
    if target == Path.cwd() or os.path.ismount(target):
        raise InputError(
            f"{folder} is the working folder or a mount point, which cannot be replaced whole. "
            f"Name a folder inside it, such as {folder / 'out'}."
        )
    parent = next(path for path in target.parents if path.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(
            f"{folder} cannot be made: {parent} is not a writable folder. Name another."
        )


def _check_can_be_replaced(folder: Path, target: Path, force: bool) -> None:
    foreign = _foreign_entries(target)
    if foreign:
        raise InputError(
            f"{folder} holds files that are not ctrp-wishart's results, such as {foreign[0]}, "
            "so it is never replaced. Move them, or name another folder."
        )
    if not force:
        raise InputError(
            f"{folder} already holds results. Name another folder, or replace them with "
            "--force (force=True in Python)."
        )


def _foreign_entries(folder: Path) -> list[str]:
    """The files and folders inside that no analysis wrote."""
    ours = {SUMMARY}
    for name in _files_of_earlier_results(folder):
        ours.add(name)
        ours.add(Path(name).parent.as_posix())
    present = {
        path.relative_to(folder).as_posix() for path in folder.rglob("*") if not _is_litter(path)
    }
    return sorted(present - ours)


def _files_of_earlier_results(folder: Path) -> list[str]:
    if not (folder / SUMMARY).exists():
        return []
    try:
        return listed_files(read_listing(folder))
    except InputError as error:
        raise InputError(
            f"{folder} is not replaced, since its {SUMMARY} does not tell this release which "
            "files are results. Name another folder, or remove this one yourself."
        ) from error
