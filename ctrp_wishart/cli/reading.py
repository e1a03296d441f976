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

ALIGNMENT = Choice(["shared", "rank", "interpolate"])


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
            "The layout: long, wide, ccle, gdsc, prism, nci60, ctrp or matrices.",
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
) -> "cw.Screen | cw.DrugCovariances":
    """Read a screen or ready-made matrices, whichever ``path`` holds."""
    from ctrp_wishart.data.readers.containers.matrix_files import holds_matrices

    if reading.format == "matrices" or (
        reading.format is None and holds_matrices(path, reading.sheet)
    ):
        return _read_matrices(path, drug_table, reading, grid)
    return cw.read_screen(
        path,
        drugs=drug_table.drugs,
        moa_column=drug_table.moa_column,
        target_column=drug_table.target_column,
        smiles_column=drug_table.smiles_column,
        status_column=drug_table.status_column,
        covariates=drug_table.covariates,
        format=reading.format,
        drug_column=reading.drug_column,
        sample_column=reading.sample_column,
        dose_column=reading.dose_column,
        response_column=reading.response_column,
        dose_unit=reading.dose_unit,
        response_unit=reading.response_unit,
        plate_column=reading.plate_column,
        control_column=reading.control_column,
        controls=reading.controls,
        blanks=reading.blanks,
        clip=reading.clip,
        where=_values_by_column(reading.where),
        sheet=reading.sheet,
        encoding=reading.encoding,
        decimal=reading.decimal,
        data_dir=data_dir,
    )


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
