"""From a file of curves or of summaries to Profiles."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace

import pandas as pd
from numpy.typing import ArrayLike
from pandas.api.types import is_float_dtype

from ctrp_wishart.common.types import FilePath, TableSource
from ctrp_wishart.data.containers import DrugCovariances, Profiles, Screen
from ctrp_wishart.data.profiles import aligned, profiles_of_screen
from ctrp_wishart.data.readers.checks.rows import filter_rows
from ctrp_wishart.data.readers.checks.wild_values import check_clip
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.drug_table import with_drug_table
from ctrp_wishart.data.readers.one_compound import names_no_drug, with_compound
from ctrp_wishart.data.readers.options import DrugColumns, Options, refuse_options
from ctrp_wishart.data.readers.screens import read_screen, screen_of_table, within_bounds
from ctrp_wishart.data.readers.summaries.found import Stated
from ctrp_wishart.data.readers.summaries.recognising import has_doses, is_of_summaries
from ctrp_wishart.data.readers.summaries.sequence import profiles_of_table
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError

_NAMING = ("drug_column", "sample_column", "response_column")


def read_profiles(
    source: TableSource | pd.Series | Screen | DrugCovariances | Profiles,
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
    sensitive: str | None = None,
    measure: str | None = None,
    samples_in: str | None = None,
) -> Profiles:
    """Read one number per sample and drug, from dose-response curves or from their summaries.

    Curves give their AUC. Summaries, such as AUC, AAC, DSS, IC50 or z-scores, may stand in a long
    table or a matrix. Concentrations are logged, and the sign is turned where higher is more
    sensitive. ``source.notes`` of the result states every inference, and ``source.warnings`` each
    doubt with its remedy. The arguments about doses, controls and viability are for curves only.

    Parameters
    ----------
    source : path, DataFrame, Series, Screen, DrugCovariances or Profiles
        Anything that ``read_screen`` reads, a table of summaries, or data that are read already.
        A table without a column of drugs is one compound's, named after the file.
    format : str, optional
        "summaries", or one of the layouts of ``read_screen``.
    drugs : path or DataFrame, optional
        A table of mechanisms, targets, SMILES, status and covariates, joined by id or name.
    drug_column, sample_column, dose_column, response_column : str, optional
        The columns that play these parts. In a matrix, ``drug_column`` or ``sample_column`` is
        the one that names the rows.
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
    sensitive : {"low", "high"}, optional
        Which values of a summary mean that a sample is sensitive.
    measure : str, optional
        What the summaries are, such as "AUC", "AAC", "IC50 (nM)", "log IC50" or "pIC50".
    samples_in : {"rows", "columns"}, optional
        Where a matrix of summaries has its samples.

    Returns
    -------
    Profiles
        Samples × drugs, in which lower is more sensitive.

    Raises
    ------
    InputError
        If the table cannot be read, or nothing tells which values are the sensitive ones.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import pandas as pd
    >>> table = pd.DataFrame(
    ...     {"drug": "erlotinib", "cell line": ["A549", "PC9"], "IC50 (nM)": [">10000", "10"]}
    ... )
    >>> profiles = cw.read_profiles(table)
    >>> profiles.source.response
    'log10 IC50'
    >>> profiles.values["erlotinib"].to_dict()
    {'A549': 1.0, 'PC9': -2.0}
    """
    _check_choice("sensitive", sensitive, ("low", "high"))
    _check_choice("samples-in", samples_in, ("rows", "columns"))
    _check_choice("decimal", decimal, (".", ","))
    columns = DrugColumns(moa_column, target_column, smiles_column, status_column, covariates)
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
    of_summaries = {"sensitive": sensitive, "measure": measure, "samples_in": samples_in}
    if isinstance(source, Screen | DrugCovariances | Profiles):
        of_files = {"format": format, "where": where, "sheet": sheet, "encoding": encoding}
        of_numbers = {"decimal": decimal, "clip": clip}
        given = asdict(options) | of_summaries | of_files | of_numbers
        refuse_options("data that are read already", given)
        return with_drug_table(_profiles_of(source), drugs, columns)

    if isinstance(source, pd.Series):
        source = source.to_frame("value" if source.name is None else source.name)
    stated = Stated(
        drug_column, sample_column, response_column, measure, sensitive, samples_in, sheet, drugs
    )
    if format != "summaries":
        try:
            screen = read_screen(
                source,
                format=format,
                drugs=drugs,
                drug_column=drug_column,
                sample_column=sample_column,
                dose_column=dose_column,
                response_column=response_column,
                dose_unit=dose_unit,
                response_unit=response_unit,
                where=where,
                sheet=sheet,
                encoding=encoding,
                decimal=decimal,
                moa_column=moa_column,
                covariates=covariates,
                data_dir=data_dir,
                plate_column=plate_column,
                control_column=control_column,
                controls=controls,
                blanks=blanks,
                clip=clip,
                target_column=target_column,
                smiles_column=smiles_column,
                status_column=status_column,
            )
        except InputError:
            if holds_one_compound(source, options, sheet, encoding):
                table = open_table(source, sheet, encoding)
                table.decimal = decimal
                screen = screen_of_table(with_compound(table), format, options, where or {})
                screen = within_bounds(with_drug_table(screen, drugs, columns), check_clip(clip))
            elif format or dose_column or not holds_summaries(source, stated, encoding):
                raise
            else:
                screen = None
        if screen is not None:
            refuse_options("responses at doses", of_summaries)
            return profiles_of_screen(screen)

    of_curves = {name: value for name, value in asdict(options).items() if name not in _NAMING}
    refuse_options("summaries", of_curves | {"clip": clip})
    table = open_table(_with_row_names(source), sheet, encoding)
    table.decimal = decimal
    filter_rows(table, where or {})
    return with_drug_table(profiles_of_table(table, stated), drugs, columns)


def holds_summaries(source: TableSource, stated: Stated, encoding: str | None = None) -> bool:
    """Whether a table that ``read_screen`` refuses is one of summaries."""
    table = _table_if_any(_with_row_names(source), stated.sheet, encoding)
    if table is None:
        return False
    if stated.sensitive or stated.measure or stated.samples_in:
        return not has_doses(table)
    return is_of_summaries(table, stated)


def holds_one_compound(
    source: TableSource, options: Options, sheet: str | None, encoding: str | None
) -> bool:
    """Whether a table that ``read_screen`` refuses has curves, and lacks only a column of drugs."""
    table = _table_if_any(source, sheet, encoding)
    if table is None:
        return False
    return bool(options.dose_column or has_doses(table)) and names_no_drug(table, options)


def _check_choice(flag: str, value: str | None, choices: tuple[str, str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"--{flag} is {value!r}. Give {choices[0]!r} or {choices[1]!r}.")


def _profiles_of(data: Screen | DrugCovariances | Profiles) -> Profiles:
    if isinstance(data, Screen):
        return profiles_of_screen(data)
    if isinstance(data, Profiles):
        return aligned(data)
    if data.profiles is not None:
        return aligned(data.profiles)
    if data.auc is None:
        raise InputError(
            f"{data.source.name} has covariances only, which do not say which samples respond. "
            "Give the screen itself, or a table of AUC or IC50."
        )
    source = replace(data.source, response="AUC")
    return aligned(Profiles(data.auc, data.drugs, source, excluded=data.excluded))


def _table_if_any(source: TableSource, sheet: str | None, encoding: str | None) -> Table | None:
    try:
        return open_table(source, sheet, encoding)
    except InputError:  # read_screen has said why.
        return None


def _with_row_names(source: TableSource) -> TableSource:
    """A DataFrame of nothing but values has its names in the index, even if they are numbers."""
    if not isinstance(source, pd.DataFrame):
        return source
    if source.columns.nlevels > 1:  # As a pivot leaves ("AUC", "erlotinib").
        source = source.set_axis([" ".join(map(str, parts)) for parts in source.columns], axis=1)
    if source.index.nlevels == 1 and all(map(is_float_dtype, source.dtypes)):
        return source.set_axis(source.index.astype(str))
    return source
