"""The folder ``<results>.partial``: finished fits, and drafts that replace results only whole."""

import logging
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout

from ctrp_wishart.common.files import patiently
from ctrp_wishart.errors import InputError

# Marks what is ours in the workspace. Nothing else there is ever removed.
_PREFIX = "ctrp-wishart-"


class Workspace:
    """Lies beside the results, so that a rename moves a draft into their place.

    Attributes
    ----------
    target : Path
        The results folder, with links resolved.
    root : Path
        The workspace itself, which exists only while it holds something.
    fits : Path
        Where finished fits wait, so that an interrupted run can resume.
    """

    def __init__(self, results_folder: Path) -> None:
        self.target = results_folder.resolve()
        self.root = self.target.parent / f"{self.target.name}.partial"
        self.fits = self.root / f"{_PREFIX}fits"
        self._previous = self.root / f"{_PREFIX}previous"

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out. The system frees the lock of a process that dies. May be nested."""
        path = self.root.with_name(f"{self.root.name}.lock")
        lock = FileLock(path, is_singleton=True)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"Another run is writing {self.target}. Wait for it, or name another folder."
            ) from None
        try:
            yield
        finally:
            if lock.lock_counter == 1:
                with suppress(OSError):  # On Windows, releasing removes it.
                    path.unlink()
            lock.release()

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """An empty folder that is gone afterwards, unless it was published."""
        draft = self.root / f"{_PREFIX}draft-{uuid.uuid4().hex[:8]}"
        draft.mkdir(parents=True)
        try:
            yield draft
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):  # It stays if it still holds fits.
                self.root.rmdir()

    def publish(self, draft: Path) -> None:
        """Put the draft in the place of the results, then clear the workspace."""
        sync_files(draft)
        if self.target.exists():
            if self._previous.exists():
                patiently(partial(shutil.rmtree, self._previous), self._previous)
            patiently(partial(self.target.rename, self._previous), self.target)
        try:
            patiently(partial(draft.rename, self.target), self.target)
        finally:
            self.recover()  # Does nothing unless the rename failed.
        self.clear()

    def clear(self, *, keep_fits: bool = False) -> None:
        """Remove what this run and killed ones left. The caller holds the lock."""
        for leftover in self.root.glob(f"{_PREFIX}*"):
            if keep_fits and leftover == self.fits:
                continue
            try:
                patiently(partial(shutil.rmtree, leftover), leftover)
            except (InputError, OSError):
                logging.getLogger(__name__).warning(
                    "The results are saved, but %s could not be removed: a file in it may be "
                    "open in another program. The next run removes it.",
                    leftover,
                )

    def recover(self) -> None:
        """Put earlier results back if a run ended between the two renames of ``publish``."""
        if self._previous.is_dir() and not self.target.exists():
            with self.locked():  # A run that is alive finishes its renames itself.
                patiently(partial(self._previous.rename, self.target), self._previous)


def sync_files(folder: Path) -> None:
    """Wait for the disk, which may only now say that it is full."""
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
