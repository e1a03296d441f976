"""The result of an analysis, and the way to and from its folder."""

from dataclasses import dataclass
from pathlib import Path

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.storage.folder import read_folder, replace_report, write_folder


@dataclass(frozen=True, eq=False, repr=False)
class Results(AnalysisRecord):
    """Everything that one analysis found."""

    def save(self, folder: FilePath, *, force: bool = False) -> Path:
        """Write the results folder with its report. ``force`` replaces earlier results."""
        return write_folder(self, Path(folder), _draw_report, force=force)


def load_results(folder: FilePath) -> Results:
    """Read a results folder that this or any earlier release wrote."""
    return Results(**vars(read_folder(Path(folder))))


def redraw_report(folder: Path) -> None:
    """Replace a folder's report and figures, and nothing else."""
    replace_report(folder, _draw_report)


def _draw_report(record: AnalysisRecord, folder: Path) -> None:
    # Only drawing should wait for plotnine.
    from ctrp_wishart.report.analysis_page import write_report

    write_report(record, folder)
