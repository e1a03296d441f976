"""What each command does. Arguments that the user left out are absent."""

import io
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from click import echo

import ctrp_wishart as cw
from ctrp_wishart.data import download
from ctrp_wishart.data.containers import DrugCovariances, Screen
from ctrp_wishart.data.grids import ALIGNMENTS
from ctrp_wishart.data.readers.matrices import holds_matrices
from ctrp_wishart.data.readers.screens import refuse_options
from ctrp_wishart.data.simulated import write_simulated_archive
from ctrp_wishart.errors import InputError
from ctrp_wishart.results.analysis import redraw_report
from ctrp_wishart.storage.folder import check_destination
from ctrp_wishart.storage.tables import write_table
from ctrp_wishart.storage.workspace import Workspace

_GRID_OPTIONS = "doses align shrinkage"
_MATRIX_OPTIONS = "drugs moa_column covariates"
_READING_OPTIONS = (
    f"{_MATRIX_OPTIONS} format drug_column sample_column dose_column response_column "
    "dose_unit response_unit where sheet encoding decimal"
)


def demo(**options: Any) -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = write_simulated_archive(Path(folder) / "simulated-archive.zip")
        _analyse(lambda: cw.load_ctrp(archive), **{"k": range(2, 7)} | options)


def ctrp(source: str | None = None, archive: Path | None = None, **options: Any) -> None:
    loading: dict[str, Any] = {
        "data_dir": options.get("data_dir"),
        "progress": not options["quiet"],
    }
    reading = _take(options, "response doses")
    if (source or ("archive" if archive else "published")) == "published":
        refuse_options("the published matrices", reading | {"archive": archive})
        return _analyse(lambda: cw.load_ctrp_published(**loading), **options)
    published = None
    if archive is None or (download.data_folder(loading["data_dir"]) / "ctrp-published").is_dir():
        published = cw.load_ctrp_published(**loading)
    _analyse(lambda: cw.load_ctrp(archive, **reading, **loading), published=published, **options)


def run(screen: Path, **options: Any) -> None:
    reading = _take(options, f"{_READING_OPTIONS} data_dir")
    grid = _take(options, _GRID_OPTIONS)
    _analyse(lambda: _covariances(_read(screen, reading, grid), grid), **options)


def inspect(screen: Path, **options: Any) -> None:
    grid = _take(options, _GRID_OPTIONS)
    read = _read(screen, options, grid)
    echo(f"{read!r}\nFormat: {read.source.format}")
    for line in (*read.source.notes, *(f"Warning: {text}" for text in read.source.warnings)):
        echo(f"  {line}")
    for align in ALIGNMENTS if isinstance(read, Screen) else ():
        try:
            data = _covariances(read, grid | {"align": align})
            echo(f"--align {align}: {len(data.drugs)} drugs at {', '.join(data.dose_labels)}")
        except InputError as error:
            echo(f"--align {align}: {error}")
    data = _covariances(read, grid)
    echo(f"Kept: {len(data.drugs)} drugs. Left out: {len(data.excluded)}.")
    for line in data.source.notes[len(read.source.notes) :]:
        echo(f"  {line}")
    for row in data.excluded.itertuples():
        echo(f"  {row.name}: {row.reason}")


def assign(folder: Path, screen: Path, **options: Any) -> None:
    placing = _take(options, "method align")
    placed = cw.assign(cw.load_results(folder), _read(screen, options, {}), **placing)
    write_table(placed.table, text := io.StringIO())
    echo(text.getvalue().encode(), nl=False)
    for warning in placed.warnings:
        echo(f"Warning: {warning}", err=True)
    for row in placed.excluded.itertuples():
        echo(f"Left out {row.name}: {row.reason}", err=True)


def similar(folder: Path, drug: str, top: int) -> None:
    results = cw.load_results(folder)
    if results.data.source.simulated:
        echo("These results are simulated.")
    table = results.similar(drug, top).dropna(axis=1, how="all")
    echo(table.to_string(index=False, float_format="{:.2f}".format, na_rep="", max_colwidth=40))
    if (row := results.likely_mechanism(drug)) is None:
        echo(f"No likely mechanism. {results.skipped['mechanisms']}")
    else:
        lead = "Too weak to call; the best guess is" if row["abstained"] else "Likely mechanism:"
        echo(f"{lead} {row['predicted']} (probability {row['probability']:.2f})")


def fetch(quiet: bool, name: str | None = None, data_dir: Path | None = None) -> None:
    for each in [name] if name else ["ctrp-published", "ctrp-auc"]:
        for path in download.fetch(each, data_dir=data_dir, progress=not quiet).values():
            echo(f"Verified {path}")


def report(folder: Path) -> None:
    redraw_report(folder)
    echo(f"Report: {folder / 'report.html'}")


def _analyse(
    load: Callable[[], Any],
    *,
    output: Path,
    command: str,
    force: bool,
    quiet: bool,
    scheduler: str | None = None,
    data_dir: Path | None = None,
    **options: Any,
) -> None:
    check_destination(output, force=force)
    with cw.dask_cluster(scheduler):
        checkpoints = Workspace(output).fits
        results = cw.analyze(load(), progress=not quiet, checkpoints=checkpoints, **options)
    if not quiet:
        for note in (*results.data.source.notes, *results.notes, "Drawing the report"):
            echo(note, err=True)
    replace(results, command=command).save(output, force=force)
    if not quiet:
        echo(f"\n{results!r}\n\nReport: {output / 'report.html'}")


def _take(options: dict[str, Any], names: str) -> dict[str, Any]:
    return {name: options.pop(name) for name in names.split() if name in options}


def _read(path: Path, options: dict[str, Any], grid: dict[str, Any]) -> Screen | DrugCovariances:
    if options.get("format", "matrices" if holds_matrices(path) else None) == "matrices":
        accepted = _take(options, _MATRIX_OPTIONS)
        refuse_options("matrices", options | grid | dict.fromkeys(["format", "doses", "data_dir"]))
        return cw.read_matrices(path, doses=grid.get("doses"), **accepted)
    where: dict[str, list[str]] = {}
    for column, value in options.pop("where", ()):
        where.setdefault(column, []).append(value)
    return cw.read_screen(path, where=where, **options)


def _covariances(read: Screen | DrugCovariances, grid: dict[str, Any]) -> DrugCovariances:
    return cw.dose_covariances(read, **grid) if isinstance(read, Screen) else read
