"""From a file in any layout to a Screen."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import FilePath, TableSource
from ctrp_wishart.data.containers import Screen, Source, leave_out
from ctrp_wishart.data.ctrp_archive import is_ctrp_archive, load_ctrp
from ctrp_wishart.data.readers.checks.rows import filter_rows
from ctrp_wishart.data.readers.checks.sequence import check_measurements
from ctrp_wishart.data.readers.checks.wild_values import check_clip, clipped, wild_value_warnings
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.drug_cells import tidy
from ctrp_wishart.data.readers.drug_table import with_drug_table
from ctrp_wishart.data.readers.layouts import LAYOUTS
from ctrp_wishart.data.readers.layouts.layout import Layout
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.options import DrugColumns, Options, refuse_options
from ctrp_wishart.data.readers.sample_ids import describing_columns, sample_details
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError

MAX_DRUGS = 20_000


def read_screen(
    source: TableSource,
    *,
    format: str | None = None,
    drugs: TableSource | None = None,
    drug_column: str | None = None,
    sample_column: str | None = None,
    dose_column: str | None = None,
    response_column: str | None = None,
    dose_unit: str | None = None,
    response_unit: str | None = None,
    where: Mapping[str, ArrayLike] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    moa_column: str | None = None,
    covariates: Sequence[str] | None = None,
    data_dir: FilePath | None = None,
    plate_column: str | None = None,
    control_column: str | None = None,
    controls: Sequence[str] | None = None,
    blanks: Sequence[str] | None = None,
    clip: Sequence[float] | None = None,
    target_column: str | None = None,
    smiles_column: str | None = None,
    status_column: str | None = None,
) -> Screen:
    """Read a dose-response screen, with doses in µM and responses as viability.

    What is not given is inferred: the header proposes, and the data check. ``source.notes`` of
    the result states every inference, and ``source.warnings`` each doubt with its remedy.

    Parameters
    ----------
    source : path or DataFrame
        A table as text (also compressed), a workbook, Parquet or an R data frame; or the CTRP
        archive.
    format : {"long", "wide", "ccle", "gdsc", "prism", "nci60", "ctrp"}, optional
        The table's layout.
    drugs : path or DataFrame, optional
        A table of mechanisms, targets, SMILES, status and covariates, joined by id or name.
    drug_column, sample_column, dose_column, response_column : str, optional
        The columns that play these parts.
    dose_unit : str, optional
        M, mM, uM, nM or pM, or a logarithm of one, such as log10-M, ln-uM or minus-log10-M.
    response_unit : str, optional
        fraction or percent (viability), inhibition or percent-inhibition, change or activity
        (falling from 0 to -1 or -100), log2-, log10- or ln-fold-change, or raw (a signal to divide
        by its controls).
    where : dict, optional
        Keeps the rows in which each named column has the value, or one of a list of values.
    sheet : str, optional
        The sheet of a workbook.
    encoding : str, optional
        The encoding of a text file, such as "cp1250".
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it open.
    moa_column : str, optional
        The column of ``drugs`` that gives the mechanism.
    covariates : list of str, optional
        The columns of ``drugs`` that are covariates of the experts' gate.
    data_dir : path, optional
        Where the mechanisms for a CTRP archive are looked for.
    plate_column : str, optional
        The column whose groups of rows share their controls.
    control_column : str, optional
        A column that holds the raw signal of each row's control.
    controls : list of str, optional
        The names of the vehicle controls, in place of the usual ones such as "DMSO".
    blanks : list of str, optional
        The names of the wells without cells, in place of the usual ones such as "blank".
    clip : (float, float), optional
        The lowest and highest viability, as fractions. Values beyond become these.
    target_column, smiles_column, status_column : str, optional
        The columns of ``drugs`` that give the targets, the structure and the clinical status.

    Returns
    -------
    Screen
        The measurements, the drugs, and how they were read.

    Raises
    ------
    InputError
        If the file cannot be read without a guess. The message names the remedy.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {"drug": "a", "sample": "x", "dose (nM)": [10, 1000], "% viability": [95, 40]}
    ... )
    >>> cw.read_screen(table).responses
      drug_id sample  dose  response
    0       a      x  0.01      0.95
    1       a      x  1.00      0.40
    """
    if format not in (None, "ctrp", *LAYOUTS):
        raise InputError(f"--format is {format!r}. Choose from {', '.join(LAYOUTS)}, ctrp.")
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {decimal!r}. Give a point or a comma.")
    bounds = check_clip(clip)
    options = Options(
        drug_column=drug_column,
        sample_column=sample_column,
        dose_column=dose_column,
        response_column=response_column,
        dose_unit=dose_unit,
        response_unit=response_unit,
        plate_column=plate_column,
        control_column=control_column,
        controls=[controls] if isinstance(controls, str) else controls,
        blanks=[blanks] if isinstance(blanks, str) else blanks,
    )
    is_archive = not isinstance(source, pd.DataFrame) and is_ctrp_archive(Path(source))
    if not isinstance(source, pd.DataFrame) and (format == "ctrp" or is_archive):
        of_tables = {"where": where, "sheet": sheet, "encoding": encoding, "decimal": decimal}
        refuse_options("the CTRP archive", asdict(options) | of_tables)
        screen = load_ctrp(source, data_dir=data_dir)
    else:
        table = open_table(source, sheet, encoding)
        table.decimal = decimal
        screen = screen_of_table(table, format, options, where or {})
    columns = DrugColumns(moa_column, target_column, smiles_column, status_column, covariates)
    screen = with_drug_table(screen, drugs, columns)
    return screen if is_archive and bounds is None else within_bounds(screen, bounds)


def within_bounds(screen: Screen, bounds: tuple[float, float] | None) -> Screen:
    """The screen clipped to the bounds, or without any, with a doubt about wild values."""
    return _with_range_checked(screen) if bounds is None else _with_clipping(screen, bounds)


def screen_of_table(
    table: Table, format: str | None, options: Options, where: Mapping[str, ArrayLike]
) -> Screen:
    """The screen in an open table, whose layout is ``format`` or else recognised."""
    layout = LAYOUTS[format] if format else _recognised_layout(table, options)
    row_conditions = layout.filter_columns(table, where)
    filter_rows(table, row_conditions)
    measured = layout.read(table, options)
    checked = check_measurements(table, measured, options)
    ids = [*checked.responses["drug_id"].cat.categories, *checked.lost_drugs]
    drugs = drugs_of(table, measured.rows, ids)
    source = Source(
        name=table.name,
        format=layout.name,
        notes=tuple(dict.fromkeys(table.notes)),
        warnings=tuple(dict.fromkeys(table.warnings)),
        checksums=table.checksums,
    )
    excluded = leave_out(drugs, checked.lost_drugs)
    return Screen(
        checked.responses,
        drugs,
        source,
        excluded=excluded,
        row_counts=checked.row_counts,
        samples=_further_ids(table, measured),
    )


def drugs_of(table: Table, rows: pd.DataFrame, drug_ids: list[str]) -> pd.DataFrame:
    """What the rows say of these drugs. Sorted by id, so that the rows' order does not matter."""
    ids = pd.Index(sorted(drug_ids), dtype=str, name="drug_id")
    if len(ids) > MAX_DRUGS:
        raise table.error(
            f"{len(ids):,} drugs exceed the limit of {MAX_DRUGS:,}. Check the column."
        )
    drugs = pd.DataFrame({"name": ids}, index=ids)
    for role in rows.columns.intersection(["name", "moa", "targets", "smiles"]):
        first_values = rows.groupby("drug_id", observed=True)[role].first()
        values = tidy(first_values.reindex(ids), role)
        drugs[role] = values.fillna(drugs["name"]) if role == "name" else values
    return drugs


def _further_ids(table: Table, measured: Measurements) -> pd.DataFrame | None:
    """Another pass over the file is spent only on columns that the layout has not read."""
    if set(describing_columns(table).values()) <= set(measured.columns):
        return None
    return sample_details(table, measured.rows["sample"])


def _recognised_layout(table: Table, options: Options) -> Layout:
    return next(layout for layout in LAYOUTS.values() if layout.recognises(table, options))


def _with_clipping(screen: Screen, bounds: tuple[float, float]) -> Screen:
    responses, note = clipped(screen.responses, bounds)
    source = replace(screen.source, notes=(*screen.source.notes, note))
    return replace(screen, responses=responses, source=source)


def _with_range_checked(screen: Screen) -> Screen:
    warnings = wild_value_warnings(screen.responses, screen.drugs["name"])
    source = replace(screen.source, warnings=(*screen.source.warnings, *warnings))
    return replace(screen, source=source)
