"""The official CTRP v2 archive, as a zip or a folder."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.archive_members import Archive
from ctrp_wishart.data.containers import Screen, Source
from ctrp_wishart.data.covariances import check_doses
from ctrp_wishart.data.ctrp_names import describe_ctrp_lines, drug_synonyms
from ctrp_wishart.data.ctrp_published import (
    ALL_COMPOUNDS,
    DRUG_TABLE,
    FURTHER_DATA_SETS,
    PAPER_DOSES,
    auc_tables,
    ctrp_drugs,
    excluded_combinations,
    read_published_drugs,
)
from ctrp_wishart.data.download import (
    fetch,
    fetch_file,
    is_stored,
    manifest,
    stored_file,
    try_to_fetch,
)
from ctrp_wishart.errors import InputError

POINTS = "v20.data.per_cpd_post_qc.txt"
WELLS = "v20.data.per_cpd_well.txt"
CURVES = "v20.data.curves_post_qc.txt"
COMPOUNDS = "v20.meta.per_compound.txt"
EXPERIMENTS = "v20.meta.per_experiment.txt"
LINES = "v20.meta.per_cell_line.txt"
# Only a simulated archive has this member.
PLANTED_CLASSES = "SIMULATED.txt"


class _Place(NamedTuple):
    """Where the archive keeps a kind of response."""

    member: str
    column: str


_RESPONSES = {
    "viability": _Place(POINTS, "cpd_avg_pv"),
    "log2-viability": _Place(POINTS, "cpd_avg_pv"),
    "raw-log2": _Place(WELLS, "raw_value_log2"),
}
_DOSE = "cpd_conc_umol"
_ID_TYPES = {"experiment_id": "int32", "master_cpd_id": "int32"}
_COMPOUND_COLUMNS = (
    "master_cpd_id",
    "cpd_name",
    "cpd_status",
    "gene_symbol_of_protein_target",
    "cpd_smiles",
)


def load_ctrp(
    path: FilePath | None = None,
    *,
    response: str = "viability",
    doses: ArrayLike | None = None,
    data_dir: FilePath | None = None,
    progress: bool = True,
) -> Screen:
    """Read the official CTRP v2 archive, downloading it if no path is given.

    The archive has no mechanisms. They come from the drug table of Mai and Zhao, which is
    downloaded with the archive, and otherwise used if the data folder holds it.

    Parameters
    ----------
    path : str or path-like, optional
        CTRP's expanded data set, as a zip or an unpacked folder. By default it is taken from
        the data folder, and downloaded there (343 MB) the first time.
    response : {"viability", "log2-viability", "raw-log2"}, default "viability"
        The mean viability after quality control; its log2, without the values that are not
        above zero; or each well's log2 luminescence, before normalising to the controls.
    doses : array-like of float, optional
        The doses in µM that become the default grid of ``dose_covariances``; the paper's five
        unless given. The screen keeps the responses at all doses either way.
    data_dir : str or path-like, optional
        The data folder. By default it is the one that ``CTRP_WISHART_DATA`` names, or else the
        user's cache folder.
    progress : bool, default True
        Whether a download shows its progress.

    Returns
    -------
    Screen
        Its drug_id is CTRP's master_cpd_id, its samples are cell lines, and its ``auc`` is
        CTRP's own. Combinations of drugs are listed in ``excluded``.

    Raises
    ------
    InputError
        If an option is invalid, the archive is damaged or incomplete, or a download fails.

    See Also
    --------
    load_ctrp_published : The paper's ready-made matrices, a much smaller download.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> screen = cw.load_ctrp()  # doctest: +SKIP

    A made-up archive in the same layout needs no download:

    >>> from pathlib import Path
    >>> from ctrp_wishart.data.simulated import write_simulated_archive
    >>> path = write_simulated_archive(Path("simulated.zip"), n_drugs=8, n_lines=20)
    >>> screen = cw.load_ctrp(path)
    >>> screen.auc.shape
    (20, 8)
    >>> screen.default_doses
    (0.002, 0.016, 0.13, 1.0, 8.3)
    """
    if response not in _RESPONSES:
        raise InputError(f"response is {response!r}. Choose from {', '.join(_RESPONSES)}.")
    grid = check_doses(PAPER_DOSES if doses is None else doses)
    if path is None:
        path = _fetch_archive(data_dir, progress)
    archive = Archive(Path(path))

    drugs, drug_notes = _read_drugs(archive, data_dir)
    line_names = _read_line_names(archive)
    responses, response_notes = _read_responses(archive, response, drugs.index, line_names)
    areas = archive.read(CURVES, _ID_TYPES | {"area_under_curve": "float64"})
    auc, by_experiment = auc_tables(areas, line_names, drugs.index)
    samples = None
    if PLANTED_CLASSES not in archive.members:
        lines = pd.Index(line_names.dropna().unique(), name="sample")
        samples = describe_ctrp_lines(lines, data_dir)
    return Screen(
        responses=responses,
        drugs=drugs,
        source=_source(archive, response, [*drug_notes, *response_notes]),
        auc=auc,
        auc_by_experiment=by_experiment,
        excluded=excluded_combinations(drugs),
        default_doses=tuple(grid.tolist()),
        samples=samples,
    )


def is_ctrp_archive(path: Path) -> bool:
    """Whether the path is a folder or a zip that holds CTRP's table of compounds."""
    if not path.is_dir() and not zipfile.is_zipfile(path):
        return False
    return COMPOUNDS in Archive(path).members


def _fetch_archive(data_dir: FilePath | None, progress: bool) -> Path:
    """The archive in the data folder, with the tables of mechanisms and names beside it."""
    works_offline = is_stored("ctrp-archive", data_dir)
    [path] = fetch("ctrp-archive", data_dir=data_dir, progress=progress).values()
    fetch_file("ctrp-published", DRUG_TABLE, data_dir=data_dir, progress=progress)
    if not works_offline:
        try_to_fetch(*FURTHER_DATA_SETS, data_dir=data_dir, progress=progress)
    return path


def _source(archive: Archive, response: str, notes: list[str]) -> Source:
    simulated = PLANTED_CLASSES in archive.members
    return Source(
        name="a simulated screen" if simulated else "CTRP v2 (official archive)",
        format="ctrp-archive",
        response=response,
        notes=("Repeated experiments on one cell line are averaged.", *notes),
        checksums=archive.checksums(),
        citations=() if simulated else tuple(manifest("ctrp-archive")["citations"]),
        simulated=simulated,
    )


def _read_drugs(archive: Archive, data_dir: FilePath | None) -> tuple[pd.DataFrame, list[str]]:
    """The drug table with mechanisms, or without them and with a note that says so."""
    compounds = archive.read(COMPOUNDS, dict.fromkeys(_COMPOUND_COLUMNS, "string"))
    drugs = ctrp_drugs(compounds.drop_duplicates("master_cpd_id"))
    notes: list[str] = []
    if PLANTED_CLASSES in archive.members:
        planted = archive.read(PLANTED_CLASSES, {"master_cpd_id": "string", "moa": "string"})
        drugs["moa"] = planted.set_index("master_cpd_id")["moa"]
        return drugs, notes

    all_compounds = stored_file("ctrp-meta", ALL_COMPOUNDS, data_dir)
    if all_compounds is not None:
        table = pd.read_csv(all_compounds, sep="\t", dtype=str)
        drugs["synonyms"] = drug_synonyms(table, data_dir)
    published = stored_file("ctrp-published", DRUG_TABLE, data_dir)
    if published is not None:
        drugs["moa"] = read_published_drugs(published)["moa"]
    else:
        notes.append(
            "The archive has no mechanisms: `ctrp-wishart fetch ctrp-published` adds them."
        )
    return drugs, notes


def _read_line_names(archive: Archive) -> pd.Series:
    """The name of each experiment's cell line, by experiment_id."""
    experiments = archive.read(EXPERIMENTS, {"experiment_id": "int32", "master_ccl_id": "int32"})
    lines = archive.read(LINES, {"master_ccl_id": "int32", "ccl_name": "string"}).dropna()
    name_of_line = dict(zip(lines["master_ccl_id"], lines["ccl_name"], strict=True))
    # An experiment has one row per run, so a plain join would repeat its responses.
    experiments = experiments.drop_duplicates("experiment_id").set_index("experiment_id")
    return experiments["master_ccl_id"].map(name_of_line)


def _read_responses(
    archive: Archive, response: str, drug_ids: pd.Index, line_names: pd.Series
) -> tuple[pd.DataFrame, list[str]]:
    """The table for ``Screen.responses``, and a note if rows were set aside."""
    member, column = _RESPONSES[response]
    rows = archive.read(member, _ID_TYPES | {_DOSE: "float64", column: "float64"})
    if response == "log2-viability":
        rows[column] = np.log2(rows[column].where(rows[column] > 0))

    notes = []
    usable = np.isfinite(rows[column]) & (rows[_DOSE] > 0) & rows["master_cpd_id"].notna()
    if not usable.all():
        notes.append(f"{(~usable).sum():,} rows without a drug, dose or response were set aside.")
        rows = rows[usable]
    if rows.empty:
        raise archive.error(member, "no row has a response")

    id_numbers = pd.to_numeric(drug_ids.to_numpy(), errors="coerce")
    id_texts = pd.Series(drug_ids, index=id_numbers)
    columns = {
        "drug_id": _look_up(archive, member, rows["master_cpd_id"], id_texts),
        "sample": _look_up(archive, member, rows["experiment_id"], line_names),
        "dose": rows[_DOSE].to_numpy(),
        "response": rows[column].to_numpy(),
    }
    return pd.DataFrame(columns, copy=False), notes


def _look_up(archive: Archive, member: str, keys: pd.Series, label_of: pd.Series) -> pd.Categorical:
    """The label of each key in a column of ``member``."""
    # Millions of rows share a few hundred keys, so each key is looked up once.
    codes, distinct = pd.factorize(keys, use_na_sentinel=False)
    labels = pd.Categorical(label_of.reindex(distinct))
    unknown = distinct[labels.isna()]
    if len(unknown):
        raise archive.error(member, f"{keys.name} {unknown[0]} is not in the archive's meta tables")
    return labels.take(codes)
