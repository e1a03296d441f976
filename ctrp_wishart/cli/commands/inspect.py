"""The command that shows how a screen is read."""

from dataclasses import replace

from click import echo

import ctrp_wishart as cw
from ctrp_wishart.cli.flags import ScreenFile
from ctrp_wishart.cli.reading import ALIGNMENT, DoseGrid, DrugTable, Reading, covariances, read
from ctrp_wishart.errors import InputError

_BAR_OF_FULL_VIABILITY = 30
_LONGEST_BAR = 45
_PAIRS_SHOWN = 8


def inspect(screen: ScreenFile, drug_table: DrugTable, reading: Reading, grid: DoseGrid) -> None:
    """Say how a screen is read, what would be left out, and what is in doubt."""
    data = read(screen, drug_table, reading, grid)
    echo(repr(data))
    echo(f"Format: {data.source.format}")
    for note in data.source.notes:
        echo(f"  {note}")
    if isinstance(data, cw.Profiles):
        _show_summaries(data)
        _show_doubts(data.source.warnings)
        return
    if isinstance(data, cw.Screen):
        _show_medians(data)
        _show_alignments(data, grid)
    try:
        _show_covariances(data, grid)
    finally:
        # A doubt may be the very reason why no drug has a covariance.
        _show_doubts(data.source.warnings)


def _show_covariances(data: "cw.Screen | cw.DrugCovariances", grid: DoseGrid) -> None:
    try:
        kept = covariances(data, grid)
    except InputError as error:
        if grid != DoseGrid():  # What was asked for outright cannot be done.
            raise
        profiles = cw.read_profiles(data)
        echo(f"No dose-shape clusters can be made: {error}")
    else:
        _show_kept(kept, n_notes_shown=len(data.source.notes))
        if kept.profiles is None:
            return
        profiles = kept.profiles
    echo(f"With a profile, for neighbours and targets: {len(profiles.drugs)} drugs.")


def _show_summaries(profiles: "cw.Profiles") -> None:
    values = profiles.values
    cells = values.melt(ignore_index=False, var_name="drug_id").dropna().reset_index()
    numbers = cells["value"]
    echo(f"\nValues: {profiles.source.response}, in which lower is more sensitive.")
    echo(
        f"  From {numbers.min():.3g} to {numbers.max():.3g}, with a median of "
        f"{numbers.median():.3g}; {1 - len(cells) / values.size:.0%} of the pairs are missing."
    )
    echo("Furthest below their drug's median, which should be sensitive pairs:")
    cells["median"] = cells["drug_id"].map(values.median())
    cells["gap"] = cells["value"] - cells["median"]
    lowest = cells.sort_values("gap").drop_duplicates("drug_id").head(_PAIRS_SHOWN)
    for pair in lowest.to_dict("records"):
        name = profiles.drugs["name"][pair["drug_id"]]
        echo(f"  {name} on {pair['sample']}: {pair['value']:.3g} (median {pair['median']:.3g})")
    echo(f"Kept: {len(profiles.drugs)} drugs. Left out: {len(profiles.excluded)}.")
    for row in profiles.excluded.itertuples():
        echo(f"  {row.name!s}: {row.reason!s}")


def _show_medians(screen: "cw.Screen") -> None:
    from ctrp_wishart.data.dose_overview import median_by_dose

    echo("\nMedian viability at each dose, which should start near 1 and fall:")
    for row in median_by_dose(screen).to_dict("records"):
        lowest, highest = f"{row['lowest']:.3g}", f"{row['highest']:.3g}"
        dose = lowest if lowest == highest else f"{lowest} to {highest}"
        bar = "#" * min(round(row["median"] * _BAR_OF_FULL_VIABILITY), _LONGEST_BAR)
        echo(f"  {dose:>20} µM  {row['median']:6.2f}  of {row['count']:>9,}  {bar}")
    echo()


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
        echo(f"  {row.name!s}: {row.reason!s}")


def _show_doubts(warnings: tuple[str, ...]) -> None:
    echo("\nDoubts:" if warnings else "\nNo doubts about how the file is read.")
    for warning in warnings:
        echo(f"  Warning: {warning}")
