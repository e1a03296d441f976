"""Saving and loading a results folder, and drawing its report again."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from pathlib import Path

from ctrp_wishart.common.files import checksum, patiently
from ctrp_wishart.common.helpers import Offer
from ctrp_wishart.data.auc_profiles import profiles_from_auc
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.errors import InputError
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.storage.arrays import read_blocks
from ctrp_wishart.storage.destination import (
    SUMMARY_DRAFTS,
    check_destination,
    claiming,
    keep_edited_files,
)
from ctrp_wishart.storage.inputs import (
    DATA,
    DATA_TABLES,
    PROFILES,
    read_covariances,
    read_saved_profiles,
)
from ctrp_wishart.storage.layout import (
    DERIVED_TABLES,
    read_contents,
    tables_not_drawn,
    write_contents,
)
from ctrp_wishart.storage.schema import Summary
from ctrp_wishart.storage.summary import (
    RESULTS,
    FolderFormat,
    blaming_the_summary,
    make_summary,
    read_summary,
    verify_files,
    write_summary,
)
from ctrp_wishart.storage.workbook import WORKBOOK, make_workbook
from ctrp_wishart.storage.workspace import Workspace, sync_files

__all__ = [
    "Draw",
    "check_destination",
    "publish_folder",
    "read_folder",
    "read_profiles_of",
    "replace_report",
    "write_folder",
]

Draw = Callable[[AnalysisRecord, Path], None]
"""Writes a record's report and figures into a folder."""


def publish_folder(
    folder: Path,
    kind: FolderFormat,
    write_data: Callable[[Path], Mapping[str, object]],
    draw: Callable[[Path], None],
    *,
    force: bool = False,
) -> Path:
    """Fill a draft, which becomes ``folder`` once it is complete.

    ``write_data`` writes the data files into the folder that it is given, and returns what else
    ``summary.json`` shall say. ``draw`` adds the report and its figures. ``force`` allows an
    earlier folder of ours to be replaced.
    """
    workspace = Workspace(folder)
    with claiming(folder, force=force), workspace.draft() as draft:
        contents = write_data(draft)
        files = {name: checksum(draft / name) for name in _files_in(draft)}
        column_kinds = contents.get("tables")
        workbook = None
        if isinstance(column_kinds, Mapping):
            workbook = Offer(partial(make_workbook, draft.absolute(), column_kinds))
        draw(draft)
        if workbook is not None:
            (draft / WORKBOOK).write_bytes(workbook.result())
        report_files = [name for name in _files_in(draft) if name not in files]
        write_summary(draft, make_summary(kind, contents, files, report_files))
        check_destination(folder, force=force)  # Drawing takes a while; someone may have written.
        keep_edited_files(workspace.target)
        workspace.publish(draft)
    return folder


def write_folder(results: AnalysisRecord, folder: Path, draw: Draw, *, force: bool = False) -> Path:
    """Write an analysis and its report. ``force`` allows earlier results to be replaced."""
    write_data = partial(write_contents, results)
    return publish_folder(folder, RESULTS, write_data, partial(draw, results), force=force)


def read_folder(folder: Path) -> AnalysisRecord:
    """Read a results folder that this or any earlier release wrote."""
    Workspace(folder).recover()
    summary = read_summary(folder)
    with blaming_the_summary(folder):
        return _read_all_but(folder, summary, DERIVED_TABLES)


def read_profiles_of(folder: Path) -> Profiles:
    """Read only the profiles of a results folder. In format 1, they are the AUC of its drugs."""
    Workspace(folder).recover()
    summary = read_summary(folder)
    with blaming_the_summary(folder):
        _verify_some(folder, summary, (f"{PROFILES}/",))
        profiles = read_saved_profiles(folder, summary)
        if profiles is None:
            _verify_some(folder, summary, (f"{DATA}/", *DATA_TABLES))
            data = read_covariances(folder, summary, read_blocks(folder / DATA), profiles=None)
            profiles = profiles_from_auc(data)
    if profiles is None:
        raise InputError(
            f"{folder} holds an analysis of ready-made matrices, which do not say which samples "
            "respond. Give the results of a screen, or the screen itself."
        )
    return profiles


def replace_report(folder: Path, draw: Draw) -> None:
    """Replace the report and its figures, and nothing else."""
    workspace = Workspace(folder)
    workspace.recover()
    read_summary(folder)  # A wrong path is refused before anything is made beside it.
    with workspace.locked(), workspace.draft() as draft:
        summary = read_summary(folder)
        with blaming_the_summary(folder):
            results = _read_all_but(folder, summary, tables_not_drawn(summary))
        draw(results, draft)
        sync_files(draft)
        drawn = _files_in(draft)
        # The list comes first, so that every file is known to be ours wherever this stops.
        summary["report_files"] = sorted({*summary["report_files"], *drawn})
        write_summary(folder, summary)
        for name in drawn:
            (folder / name).parent.mkdir(exist_ok=True)
            patiently(partial((draft / name).replace, folder / name), folder / name)
        for leftover in folder.glob(SUMMARY_DRAFTS):
            patiently(leftover.unlink, leftover)
        workspace.clear(keep_fits=True)


def _read_all_but(folder: Path, summary: Summary, unread: Collection[str]) -> AnalysisRecord:
    files = summary["files"]
    verify_files(folder, {name: files[name] for name in files if name not in unread})
    return read_contents(folder, summary, unread)


def _verify_some(folder: Path, summary: Summary, beginnings: tuple[str, ...]) -> None:
    files = summary["files"]
    verify_files(folder, {name: files[name] for name in files if name.startswith(beginnings)})


def _files_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)
