"""Whether results may be saved at a place."""

import os
from pathlib import Path

from ctrp_wishart.errors import InputError
from ctrp_wishart.storage.summary import SUMMARY, listed_files, read_listing
from ctrp_wishart.storage.workspace import Workspace


def check_destination(folder: Path, *, force: bool) -> None:
    """Refuse a place where saving would fail or would destroy something.

    ``force`` allows earlier results to be replaced, but never any other file.
    """
    workspace = Workspace(folder)
    workspace.recover()
    target = workspace.target
    _check_can_be_made(folder, target)
    if target.exists() and any(target.iterdir()):
        _check_can_be_replaced(folder, target, force)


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
    present = {path.relative_to(folder).as_posix() for path in folder.rglob("*")}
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
