"""From a file in any layout to a Screen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import Screen, Source
from ctrp_wishart.data.ctrp_archive import is_ctrp_archive, load_ctrp
from ctrp_wishart.data.readers.cells import find_column, key, texts
from ctrp_wishart.data.readers.drug_table import annotate, tidy
from ctrp_wishart.data.readers.layouts import LAYOUTS, Options, detect_layout
from ctrp_wishart.data.readers.tables import Table, open_table
from ctrp_wishart.errors import InputError, some_of

MAX_DRUGS = 20_000
_POOLING = ("study", "source", "batch", "dataset", "site", "lab", "researchproject", "assay")
_SUMMARY_ROW = r"(?i)(?:grand |sub)?total|mean|average|median|sum"


def read_screen(
    source: Any,
    *,
    format: str | None = None,
    drugs: Any = None,
    drug_column: str | None = None,
    sample_column: str | None = None,
    dose_column: str | None = None,
    response_column: str | None = None,
    dose_unit: str | None = None,
    response_unit: str | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    moa_column: str | None = None,
    covariates: Sequence[str] | None = None,
    data_dir: Any = None,
) -> Screen:
    """Read a path or DataFrame. ``screen.source.notes`` states every inference.

    ``drugs`` is a table of annotations, to which ``moa_column`` and ``covariates`` refer.
    ``where`` keeps the rows in which each named column has the value, or one of a list.
    ``data_dir`` is where the mechanisms for a CTRP archive are looked for.
    """
    if format not in (None, "ctrp", *LAYOUTS):
        raise InputError(f"--format is {format!r}. Choose from {', '.join(LAYOUTS)}, ctrp.")
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal is {decimal!r}. Give a point or a comma.")
    columns = drug_column, sample_column, dose_column, response_column
    options = Options(*columns, dose_unit, response_unit)
    if not isinstance(source, pd.DataFrame) and (format == "ctrp" or is_ctrp_archive(Path(source))):
        of_tables = {"where": where, "sheet": sheet, "encoding": encoding, "decimal": decimal}
        refuse_options("the CTRP archive", vars(options) | of_tables)
        return with_drug_table(load_ctrp(source, data_dir=data_dir), drugs, moa_column, covariates)
    table = open_table(source, sheet, encoding)
    table.decimal = decimal
    _filter_rows(table, where or {})
    layout = format or detect_layout(table, options)
    if layout in ("ccle", "gdsc"):
        refuse_options(f"the {layout} format", vars(options))
    rows = _usable_rows(table, LAYOUTS[layout](table, options))
    about = _drugs_of(table, rows)
    notes, warnings = tuple(table.notes), tuple(table.warnings)
    origin = Source(table.name, layout, "viability", notes, warnings, table.checksums)
    screen = Screen(rows[["drug_id", "sample", "dose", "response"]], about, origin)
    return with_drug_table(screen, drugs, moa_column, covariates)


def with_drug_table(data: Any, drugs: Any, moa_column: str | None, covariates: Any) -> Any:
    """A Screen or DrugCovariances with the annotations of ``drugs``, if there are any."""
    if drugs is None:
        refuse_options(
            "a screen without --drugs", {"moa_column": moa_column, "covariates": covariates}
        )
        return data
    annotated, table = annotate(data.drugs, drugs, moa_column, covariates)
    source = replace(
        data.source,
        notes=(*data.source.notes, *table.notes),
        warnings=(*data.source.warnings, *table.warnings),
        checksums=data.source.checksums | table.checksums,
    )
    return replace(data, drugs=annotated, source=source)


def refuse_options(what: str, options: Mapping[str, Any]) -> None:
    if given := [name for name, value in options.items() if value]:
        raise InputError(f"--{given[0].replace('_', '-')} does not apply to {what}. Leave it out.")


def _filter_rows(table: Table, where: Mapping[str, Any]) -> None:
    """Make the table load only the chosen rows, and point out what it still pools."""
    wanted = {find_column(table, name, "--where"): values for name, values in where.items()}
    pooling = [name for name in table.header if key(name).removesuffix("id") in _POOLING]
    if not wanted and not pooling:
        return
    cells = table.columns([*wanted, *pooling]).apply(texts)
    keep = pd.Series(True, cells.index)
    for name, values in wanted.items():
        keep &= cells[name].isin([str(value) for value in np.atleast_1d(values)])
        if not keep.any():
            held = some_of(cells[name].dropna().unique())
            raise table.error(f"no row is left with {name} = {values}. Choose from {held}.")
        table.notes.append(f"{keep.sum():,} of {len(keep):,} rows are kept for {name} = {values}.")
    for name in pooling:
        if len(levels := cells[name][keep].dropna().unique()) > 1:
            table.warnings.append(
                f"The screen pools several values of {name!r} ({some_of(levels, 4)}), and their "
                f"differences inflate the covariances. --where {name}=VALUE keeps one."
            )
    load = table.load
    table.load = lambda positions: [column[keep] for column in load(positions)]


def _usable_rows(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.reset_index(drop=True)
    usable = rows[["drug_id", "sample", "response"]].notna().any(axis=1)
    faults = {
        "without a drug or sample": rows["drug_id"].isna() | rows["sample"].isna(),
        "of zero-dose controls": rows["dose"] == 0,
        "without a dose above zero": ~(np.isfinite(rows["dose"]) & (rows["dose"] > 0)),
        "without a finite response": ~np.isfinite(rows["response"]),
    }
    for fault, faulty in faults.items():
        if count := (usable & faulty).sum():
            table.notes.append(f"{count:,} rows {fault} were set aside.")
        usable &= ~faulty
    if not usable.any():
        raise table.error("no row has a drug, a sample, a dose and a response. Check the columns.")
    for name in ("drug_id", "sample"):
        rows[name] = rows[name].astype("category")
        spellings = rows[name].cat.categories
        if len(twins := spellings[spellings.str.casefold().duplicated(keep=False)]):
            table.warnings.append(f"These differ only in case, and stay apart: {some_of(twins)}.")
        if len(summaries := spellings[spellings.str.fullmatch(_SUMMARY_ROW)]):
            table.warnings.append(
                f"{some_of(summaries)} is read as a {name.removesuffix('_id')}. "
                "If it is a spreadsheet's summary row, delete that row."
            )
    if n_wild := (usable & ~rows["response"].between(-1, 3)).sum():
        table.warnings.append(
            f"{n_wild:,} viabilities lie outside −1 to 3. They are kept, and may dominate "
            "their drugs' covariances."
        )
    return rows if usable.all() else rows[usable].reset_index(drop=True)


def _drugs_of(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Sorted by id, so that the order of the rows does not matter. Drugs without data stay in."""
    ids = rows["drug_id"].cat.categories.astype(str).sort_values().rename("drug_id")
    if len(ids) > MAX_DRUGS:
        raise table.error(
            f"{len(ids):,} drugs exceed the limit of {MAX_DRUGS:,}. Check the column."
        )
    drugs = pd.DataFrame({"name": ids}, index=ids)
    for role in rows.columns.intersection(["name", "moa", "targets", "smiles"]):
        values = tidy(rows.groupby("drug_id", observed=True)[role].first().reindex(ids), role)
        drugs[role] = values.fillna(drugs["name"]) if role == "name" else values
    return drugs
