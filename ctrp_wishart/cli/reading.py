"""The flags that say how a screen is read, and the reading itself."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated

from click import Choice

import ctrp_wishart as cw
from ctrp_wishart.cli.parameters import Flag, OptionGroup
from ctrp_wishart.cli.values import (
    PATH,
    Condition,
    bounds,
    condition,
    names,
    numbers,
    share_or_auto,
)
from ctrp_wishart.errors import InputError

ALIGNMENT = Choice(["shared", "rank", "interpolate"])
_OF_SUMMARIES = ("sensitive", "measure", "samples_in")


def _column(holding: str) -> Flag:
    return Flag(f"The column of {holding}.", default="found by its header", metavar="NAME")


@dataclass(frozen=True)
class DrugTable(OptionGroup):
    """The user's annotations of the drugs."""

    heading = "The drug table"

    drugs: Annotated[
        Path | None,
        Flag(
            "A table of mechanisms, targets, SMILES and covariates, joined by id or name.",
            default="none",
            parse=PATH,
        ),
    ] = None
    moa_column: Annotated[str | None, _column("mechanisms")] = None
    target_column: Annotated[str | None, _column("targets")] = None
    smiles_column: Annotated[str | None, _column("structures, as SMILES")] = None
    status_column: Annotated[str | None, _column("clinical status")] = None
    covariates: Annotated[
        list[str] | None,
        Flag(
            "The columns to use as covariates.",
            default="the other numeric columns, and those with few levels",
            parse=names,
            metavar="A,B,...",
        ),
    ] = None


@dataclass(frozen=True)
class Reading(OptionGroup):
    """What the user states about a screen's file, in place of what would be inferred."""

    heading = "Reading the screen"

    format: Annotated[
        str | None,
        Flag(
            "The layout: long, wide, ccle, gdsc, prism, nci60, ctrp, matrices or summaries.",
            default="told from the content",
            metavar="NAME",
        ),
    ] = None
    drug_column: Annotated[str | None, _column("drugs")] = None
    sample_column: Annotated[str | None, _column("cell lines or samples")] = None
    dose_column: Annotated[str | None, _column("doses")] = None
    response_column: Annotated[str | None, _column("responses")] = None
    dose_unit: Annotated[
        str | None,
        Flag(
            "M, mM, uM, nM or pM, or such a logarithm as log10-M, ln-uM or minus-log10-M.",
            default="told from the file",
            metavar="UNIT",
        ),
    ] = None
    response_unit: Annotated[
        str | None,
        Flag(
            "fraction or percent (viability); inhibition or percent-inhibition; change or activity "
            "(0 to -1 or -100); log2-, log10- or ln-fold-change; or raw, to divide by controls.",
            default="told from the file",
            metavar="UNIT",
        ),
    ] = None
    plate_column: Annotated[str | None, _column("plates, each with its own controls")] = None
    control_column: Annotated[str | None, _column("each row's raw control signal")] = None
    controls: Annotated[
        list[str] | None,
        Flag(
            "What the vehicle controls are called.",
            default="DMSO, vehicle, untreated and the like",
            parse=names,
            metavar="A,B,...",
        ),
    ] = None
    blanks: Annotated[
        list[str] | None,
        Flag(
            "What the wells without cells are called.",
            default="blank, no cells and the like",
            parse=names,
            metavar="A,B,...",
        ),
    ] = None
    clip: Annotated[
        list[float] | None,
        Flag(
            "Hold viability between these fractions, such as 0,2.",
            default="values stay as they are",
            parse=bounds,
            metavar="LOW,HIGH",
        ),
    ] = None
    where: Annotated[
        tuple[Condition, ...],
        Flag(
            "Keep only these rows. Repeat it for more values or columns.",
            default="every row",
            parse=condition,
            metavar="COLUMN=VALUE",
            repeats=True,
        ),
    ] = ()
    sheet: Annotated[
        str | None,
        Flag(
            "A workbook's sheet, or an R file's object.",
            default="those with the screen",
            metavar="NAME",
        ),
    ] = None
    encoding: Annotated[
        str | None,
        Flag(
            "The encoding of a text file, such as cp1250.",
            default="UTF-8 or UTF-16, else Windows-1252",
            metavar="NAME",
        ),
    ] = None
    decimal: Annotated[
        str | None,
        Flag("The decimal mark.", default="told from the numbers", parse=Choice([".", ","])),
    ] = None
    sensitive: Annotated[
        str | None,
        Flag(
            "Which values of a summary, such as AUC or IC50, mean that a sample is sensitive.",
            default="told from the file",
            parse=Choice(["low", "high"]),
        ),
    ] = None
    measure: Annotated[
        str | None,
        Flag(
            "What the summaries are, such as AUC, AAC, DSS, IC50, 'log IC50' or pIC50.",
            default="told from the file",
            metavar="NAME",
        ),
    ] = None
    samples_in: Annotated[
        str | None,
        Flag(
            "Where a matrix of summaries has its samples.",
            default="told from the names",
            parse=Choice(["rows", "columns"]),
        ),
    ] = None


@dataclass(frozen=True)
class DoseGrid(OptionGroup):
    """How curves become covariances. None means not given, which is all that matrices accept."""

    heading = "The dose grid"

    align: Annotated[
        str | None,
        Flag(
            "Use the doses that drugs share, each drug's own highest, or interpolated ones.",
            default="shared",
            parse=ALIGNMENT,
        ),
    ] = None
    doses: Annotated[
        list[float] | None,
        Flag(
            "The grid's doses, in µM.",
            default="those that keep the most data",
            parse=numbers,
            metavar="A,B,...",
        ),
    ] = None
    shrinkage: Annotated[
        float | str | None,
        Flag(
            "Pull correlations towards zero by this share; for screens with few samples.",
            default="0",
            parse=share_or_auto,
            metavar="0..1|auto",
        ),
    ] = None


def read(
    path: Path,
    drug_table: DrugTable,
    reading: Reading,
    grid: DoseGrid,
    data_dir: Path | None = None,
) -> "cw.Screen | cw.DrugCovariances | cw.Profiles":
    """Read a screen, ready-made matrices or summaries, whichever ``path`` holds."""
    from ctrp_wishart.data.readers.containers.matrix_files import holds_matrices
    from ctrp_wishart.data.readers.options import refuse_options

    if reading.format == "matrices" or (
        reading.format is None and holds_matrices(path, reading.sheet)
    ):
        return _read_matrices(path, drug_table, reading, grid)
    if reading.format != "summaries":
        try:
            screen = _read_screen(path, drug_table, reading, data_dir)
        except InputError:
            if not _has_only_profiles(path, reading):
                raise
        else:
            refuse_options(
                "responses at doses", {name: getattr(reading, name) for name in _OF_SUMMARIES}
            )
            return screen
    profiles = read_as_profiles(path, drug_table, reading, data_dir)
    refuse_options("summaries or an unnamed compound", asdict(grid))
    return profiles


def read_as_profiles(
    path: Path, drug_table: DrugTable, reading: Reading, data_dir: Path | None = None
) -> "cw.Profiles":
    """The profiles in a file of curves or of summaries."""
    arguments = asdict(drug_table) | asdict(reading)
    arguments["where"] = _values_by_column(reading.where)
    return cw.read_profiles(path, data_dir=data_dir, **arguments)


def _read_screen(
    path: Path, drug_table: DrugTable, reading: Reading, data_dir: Path | None
) -> "cw.Screen":
    arguments = asdict(drug_table) | asdict(reading)
    arguments["where"] = _values_by_column(reading.where)
    for name in _OF_SUMMARIES:
        del arguments[name]
    return cw.read_screen(path, data_dir=data_dir, **arguments)


def _has_only_profiles(path: Path, reading: Reading) -> bool:
    """Whether a file that is no screen holds summaries, or the curves of an unnamed compound."""
    from ctrp_wishart.data.readers.options import Options
    from ctrp_wishart.data.readers.profiles import holds_one_compound, holds_summaries
    from ctrp_wishart.data.readers.summaries.found import Stated

    stated = Stated(
        drug_column=reading.drug_column,
        sample_column=reading.sample_column,
        measure=reading.measure,
        sensitive=reading.sensitive,
        samples_in=reading.samples_in,
        sheet=reading.sheet,
    )
    named = Options(reading.drug_column, reading.sample_column, reading.dose_column)
    if holds_one_compound(path, named, reading.sheet, reading.encoding):
        return True
    if reading.format or reading.dose_column:
        return False
    return holds_summaries(path, stated, reading.encoding)


def covariances(data: "cw.Screen | cw.DrugCovariances", grid: DoseGrid) -> "cw.DrugCovariances":
    """The covariances of a screen on the grid. Ready-made ones stay as they are."""
    if isinstance(data, cw.DrugCovariances):
        return data
    return cw.dose_covariances(
        data, doses=grid.doses, align=grid.align or "shared", shrinkage=grid.shrinkage or 0.0
    )


def _read_matrices(
    path: Path, drug_table: DrugTable, reading: Reading, grid: DoseGrid
) -> "cw.DrugCovariances":
    from ctrp_wishart.data.readers.options import refuse_options

    # Of these two groups, only --format, --sheet and --doses mean anything for matrices.
    refuse_options("matrices", asdict(replace(reading, format=None, sheet=None)))
    refuse_options("matrices", asdict(replace(grid, doses=None)))
    return cw.read_matrices(
        path,
        doses=grid.doses,
        sheet=reading.sheet,
        drugs=drug_table.drugs,
        moa_column=drug_table.moa_column,
        target_column=drug_table.target_column,
        smiles_column=drug_table.smiles_column,
        status_column=drug_table.status_column,
        covariates=drug_table.covariates,
    )


def _values_by_column(conditions: tuple[Condition, ...]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for column, value in conditions:
        values.setdefault(column, []).append(value)
    return values
