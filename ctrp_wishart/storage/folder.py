"""Saving and loading a results folder, and drawing its report again."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ctrp_wishart.common.files import checksum
from ctrp_wishart.errors import InputError
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.storage.layout import read_contents, write_contents
from ctrp_wishart.storage.summary import (
    SUMMARY,
    damaged,
    list_files,
    read_summary,
    verify_files,
    write_summary,
)
from ctrp_wishart.storage.workspace import Workspace, sync_files

Draw = Callable[[AnalysisRecord, Path], None]
"""Writes a record's report and figures into a folder."""


def write_folder(results: AnalysisRecord, folder: Path, draw: Draw, *, force: bool = False) -> Path:
    check_destination(folder, force=force)
    workspace = Workspace(folder)
    with workspace.draft() as draft:
        summary = write_contents(results, draft)
        files = {name: checksum(draft / name) for name in list_files(draft)}
        draw(results, draft)
        report_files = [name for name in list_files(draft) if name not in files]
        write_summary(draft, summary | {"files": files, "report_files": report_files})
        check_destination(folder, force=force)  # Drawing takes a while; someone may have written.
        workspace.publish(draft)
    return folder


def read_folder(folder: Path) -> AnalysisRecord:
    """Read a results folder that this or any earlier release wrote."""
    Workspace(folder).recover()
    summary = read_summary(folder)
    verify_files(folder, summary)
    try:
        return read_contents(folder, summary)
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, FileNotFoundError) as error:
        raise damaged(folder / SUMMARY, "does not describe the folder") from error


def replace_report(folder: Path, draw: Draw) -> None:
    """Replace the report and its figures, and nothing else."""
    results, summary = read_folder(folder), read_summary(folder)
    with Workspace(folder).draft() as draft:
        draw(results, draft)
        sync_files(draft)
        drawn = list_files(draft)
        # The list comes first, so that every file is known to be ours wherever this stops.
        write_summary(
            folder, summary | {"report_files": sorted({*summary["report_files"], *drawn})}
        )
        for name in drawn:
            (folder / name).parent.mkdir(exist_ok=True)
            (draft / name).replace(folder / name)


def check_destination(folder: Path, *, force: bool) -> None:
    """Refuse a place where saving would fail or would destroy something."""
    workspace = Workspace(folder)
    workspace.recover()
    target = workspace.target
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
    if not target.exists() or not any(target.iterdir()):
        return
    if foreign := _foreign_entries(target):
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
    summary: dict[str, Any] = {"files": {}, "report_files": []}
    ours = {SUMMARY}
    if (folder / SUMMARY).exists():
        try:
            summary = read_summary(folder)
        except InputError as error:
            raise InputError(
                f"{folder} is not replaced, since its {SUMMARY} does not tell this release which "
                "files are results. Name another folder, or remove this one yourself."
            ) from error
    for name in [*summary["files"], *summary["report_files"]]:
        ours |= {name, Path(name).parent.as_posix()}
    return sorted({path.relative_to(folder).as_posix() for path in folder.rglob("*")} - ours)
