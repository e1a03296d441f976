"""The folder ``<results>.partial``: finished fits, and drafts that replace results only whole."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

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
            shutil.rmtree(self._previous, ignore_errors=True)
            self.target.rename(self._previous)
        try:
            draft.rename(self.target)
        finally:
            self.recover()  # Does nothing unless the rename failed.
        for leftover in self.root.glob(f"{_PREFIX}*"):
            shutil.rmtree(leftover, ignore_errors=True)

    def recover(self) -> None:
        """Put earlier results back if a run ended between the two renames of ``publish``."""
        if self._previous.is_dir() and not self.target.exists():
            self._previous.rename(self.target)


def sync_files(folder: Path) -> None:
    """Wait for the disk, which may only now say that it is full."""
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
