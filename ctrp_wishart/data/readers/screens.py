"""From a file in any layout to a Screen."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import FilePath, TableSource
from ctrp_wishart.data.containers import Screen, Source
from ctrp_wishart.data.ctrp_archive import is_ctrp_archive, load_ctrp
from ctrp_wishart.data.readers.checks.rows import filter_rows, usable_rows
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.drug_table import tidy, with_drug_table
from ctrp_wishart.data.readers.layouts import LAYOUTS
from ctrp_wishart.data.readers.layouts.layout import Layout
from ctrp_wishart.data.readers.options import Options, refuse_options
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
) -> Screen:
    """Read a dose-response screen, with doses in µM and responses as viability.

    What is not given is inferred, and ``screen.source.notes`` states every inference.

    Parameters
    ----------
    source : path or DataFrame
        A table as text (also compressed), Excel or Parquet; or the CTRP archive.
    format : {"long", "wide", "ccle", "gdsc", "prism", "ctrp"}, optional
        The table's layout.
    drugs : path or DataFrame, optional
        A table of mechanisms, targets, SMILES, status and covariates, joined by id or name.
    drug_column, sample_column, dose_column, response_column : str, optional
        The columns that play these parts.
    dose_unit : str, optional
        M, mM, uM, nM or pM, each also as log10-M and so on.
    response_unit : str, optional
        fraction, percent, inhibition, percent-inhibition or log2-fold-change.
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
    options = Options(
        drug_column, sample_column, dose_column, response_column, dose_unit, response_unit
    )
    if not isinstance(source, pd.DataFrame) and (format == "ctrp" or is_ctrp_archive(Path(source))):
        of_tables = {"where": where, "sheet": sheet, "encoding": encoding, "decimal": decimal}
        refuse_options("the CTRP archive", asdict(options) | of_tables)
        screen = load_ctrp(source, data_dir=data_dir)
    else:
        table = open_table(source, sheet, encoding)
        table.decimal = decimal
        filter_rows(table, where or {})
        layout = LAYOUTS[format] if format else _recognised_layout(table, options)
        screen = _read_table(table, layout, options)
    return with_drug_table(screen, drugs, moa_column, covariates)


def _recognised_layout(table: Table, options: Options) -> Layout:
    return next(layout for layout in LAYOUTS.values() if layout.recognises(table, options))


def _read_table(table: Table, layout: Layout, options: Options) -> Screen:
    rows = usable_rows(table, layout.read(table, options))
    drugs = _drugs_of(table, rows)
    source = Source(
        name=table.name,
        format=layout.name,
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
        checksums=table.checksums,
    )
    return Screen(rows[["drug_id", "sample", "dose", "response"]], drugs, source)


def _drugs_of(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Sorted by id, so that the order of the rows does not matter. Drugs without data stay in."""
    ids = rows["drug_id"].cat.categories.astype(str).sort_values().rename("drug_id")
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
