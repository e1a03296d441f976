"""The command that shows how a screen is read."""

from dataclasses import replace

from click import echo

import ctrp_wishart as cw
from ctrp_wishart.cli.flags import ScreenFile
from ctrp_wishart.cli.reading import ALIGNMENT, DoseGrid, DrugTable, Reading, covariances, read
from ctrp_wishart.errors import InputError


def inspect(screen: ScreenFile, drug_table: DrugTable, reading: Reading, grid: DoseGrid) -> None:
    """Say how a screen is read, and what would be left out."""
    data = read(screen, drug_table, reading, grid)
    _show_source(data)
    if isinstance(data, cw.Screen):
        _show_alignments(data, grid)
    _show_kept(covariances(data, grid), n_notes_shown=len(data.source.notes))


def _show_source(data: "cw.Screen | cw.DrugCovariances") -> None:
    echo(repr(data))
    echo(f"Format: {data.source.format}")
    for note in data.source.notes:
        echo(f"  {note}")
    for warning in data.source.warnings:
        echo(f"  Warning: {warning}")


def _show_alignments(screen: "cw.Screen", grid: DoseGrid) -> None:
    for align in ALIGNMENT.choices:
        try:
            kept = covariances(screen, replace(grid, align=align))
        except InputError as error:
            echo(f"--align {align}: {error}")
        else:
            echo(f"--align {align}: {len(kept.drugs)} drugs at {', '.join(kept.dose_labels)}")


def _show_kept(kept: "cw.DrugCovariances", n_notes_shown: int) -> None:
    echo(f"Kept: {len(kept.drugs)} drugs. Left out: {len(kept.excluded)}.")
    for note in kept.source.notes[n_notes_shown:]:
        echo(f"  {note}")
    for row in kept.excluded.itertuples():
        echo(f"  {row.name}: {row.reason}")
