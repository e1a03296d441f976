"""The paper's 374 CTRP matrices, and the profiles of all single agents."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import rdata

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.containers import DrugCovariances, Profiles, Source, leave_out
from ctrp_wishart.data.ctrp_names import describe_ctrp_lines, drug_synonyms
from ctrp_wishart.data.download import fetch, is_stored, manifest, stored_file, try_to_fetch

PAPER_DOSES = (0.002, 0.016, 0.13, 1.0, 8.3)
DRUG_TABLE = "metaData_selected.csv"
ALL_COMPOUNDS = "v20.meta.per_compound.txt"
PAPER_DATA_SETS = ("ctrp-published", "ctrp-auc")
FURTHER_DATA_SETS = ("ctrp-meta", "cell-lines")
ONLY_THE_PAPERS_DRUGS = (
    "Only the paper's 374 drugs have a profile, because the data folder lacks CTRP's table of "
    "compounds. `ctrp-wishart fetch` adds the other 122 single agents."
)
_NO_IDS = "The cell lines have no ids, for want of DepMap's table. `ctrp-wishart fetch` adds them."
_AVERAGED = "The AUC of repeated experiments on one cell line is averaged."
# The name of a mixture ends in its ratio, as in "navitoclax:gemcitabine (1:1 mol/mol)".
_COMBINATION_MARK = "mol/mol"
_DRUG_COLUMNS = {
    "cpd_name": "name",
    "cpd_smiles": "smiles",
    "cpd_status": "status",
    "combined_group": "moa",
    "gene_symbol_of_protein_target": "targets",
}


def load_ctrp_published(
    *, data_dir: FilePath | None = None, progress: bool = True
) -> DrugCovariances:
    """Load the 374 CTRP matrices that Mai and Zhao published, with their drugs and AUC.

    The files (8 MB) are downloaded the first time, and checked against their checksums each
    time. The matrices are too large to be covariances of viability, and appear to come from
    log2 luminescence; ``source.warnings`` says so.

    Parameters
    ----------
    data_dir : str or path-like, optional
        The data folder. By default it is the one that ``CTRP_WISHART_DATA`` names, or else the
        user's cache folder.
    progress : bool, default True
        Whether a download shows its progress.

    Returns
    -------
    DrugCovariances
        The 5 × 5 matrices in their file's order; drug_id is CTRP's master_cpd_id. The responses
        behind them were not published, so ``curves`` is None. ``profiles`` holds all 496 single
        agents, as ``load_reference`` gives them. A data folder with only ctrp-published and
        ctrp-auc is used as it is, and ``profiles`` then holds the 374, with a note.

    Raises
    ------
    InputError
        If a download fails, or a file does not match its checksum.

    See Also
    --------
    load_ctrp : The official archive, with every response.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> data = cw.load_ctrp_published()  # doctest: +SKIP
    >>> data.matrices.shape  # doctest: +SKIP
    (374, 5, 5)
    """
    works_offline = all(is_stored(name, data_dir) for name in PAPER_DATA_SETS)
    files = fetch_paper_files(data_dir, progress)
    if not works_offline:
        try_to_fetch(*FURTHER_DATA_SETS, data_dir=data_dir, progress=progress)

    matrix_of_drug = rdata.read_rda(files["CTRP_viability_S_list.RData"])["S_list"]
    drug_ids = [str(drug_id) for drug_id in matrix_of_drug]
    matrices = [np.asarray(matrix, dtype=float) for matrix in matrix_of_drug.values()]
    drugs = read_published_drugs(files[DRUG_TABLE]).loc[drug_ids]
    areas = read_areas(files)
    auc, by_experiment = auc_tables(areas, _read_line_names(files), drugs.index)
    return DrugCovariances(
        matrices=np.array(matrices),
        doses=np.array(PAPER_DOSES),
        drugs=drugs,
        auc=auc,
        source=_source(),
        auc_by_experiment=by_experiment,
        steps=(("Published by Mai and Zhao", len(drugs)),),
        profiles=ctrp_profiles(files, areas, data_dir),
    )


def fetch_paper_files(data_dir: FilePath | None, progress: bool) -> dict[str, Path]:
    """The files of the published matrices and of the AUC, by name."""
    files: dict[str, Path] = {}
    for name in PAPER_DATA_SETS:
        files |= fetch(name, data_dir=data_dir, progress=progress)
    return files


def read_areas(files: dict[str, Path]) -> pd.DataFrame:
    """CTRP's AUC, one row per experiment and compound."""
    return pd.concat([pd.read_csv(files["AUC_1.csv"]), pd.read_csv(files["AUC_2.csv"])])


def ctrp_profiles(
    files: dict[str, Path], areas: pd.DataFrame, data_dir: FilePath | None
) -> Profiles:
    """The profiles of CTRP's single agents, with all that the data folder tells of them.

    ``files`` comes from ``fetch_paper_files``, and ``areas`` from ``read_areas``.
    """
    notes = [_AVERAGED]
    published = _read_published_compounds(files[DRUG_TABLE])
    path = stored_file("ctrp-meta", ALL_COMPOUNDS, data_dir)
    if path is None:
        compounds = published
        notes.append(ONLY_THE_PAPERS_DRUGS)
    else:
        compounds = pd.read_csv(path, sep="\t", dtype=str)
    if not is_stored("cell-lines", data_dir):
        notes.append(_NO_IDS)

    drugs = ctrp_drugs(compounds)
    drugs["moa"] = ctrp_drugs(published)["moa"]
    drugs["synonyms"] = drug_synonyms(compounds, data_dir)
    combinations = excluded_combinations(drugs)
    drugs = drugs.drop(index=list(combinations["drug_id"]))
    auc, _ = auc_tables(areas, _read_line_names(files), drugs.index)

    further = [name for name in FURTHER_DATA_SETS if is_stored(name, data_dir)]
    data_sets = [*PAPER_DATA_SETS, *further]
    source = Source(
        name="CTRP v2",
        format="ctrp-reference",
        response="AUC",
        notes=tuple(notes),
        checksums=_checksums(data_sets),
        citations=_citations(data_sets),
    )
    samples = describe_ctrp_lines(auc.index, data_dir)
    return Profiles(auc, drugs, source, samples=samples, excluded=combinations)


def excluded_combinations(drugs: pd.DataFrame) -> pd.DataFrame:
    """The table of excluded drugs that lists CTRP's mixtures."""
    combinations = drugs.index[drugs["name"].str.contains(_COMBINATION_MARK, na=False)]
    return leave_out(drugs, dict.fromkeys(combinations, "a combination of drugs"))


def read_published_drugs(path: Path) -> pd.DataFrame:
    """The paper's table of drugs, laid out as ``Screen.drugs``."""
    return ctrp_drugs(_read_published_compounds(path))


def ctrp_drugs(compounds: pd.DataFrame) -> pd.DataFrame:
    """A table with CTRP's names of columns, laid out as ``Screen.drugs``."""
    drugs = compounds.set_index("master_cpd_id").rename_axis("drug_id")
    return drugs.filter(items=list(_DRUG_COLUMNS)).rename(columns=_DRUG_COLUMNS)


def auc_tables(
    areas: pd.DataFrame, line_names: pd.Series, drug_ids: pd.Index
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The AUC as cell lines × ``drug_ids``, and as experiments × ``drug_ids``.

    ``areas`` has CTRP's columns experiment_id, master_cpd_id and area_under_curve.
    ``line_names`` gives the cell line by experiment_id.
    """
    table = areas.pivot_table("area_under_curve", index="experiment_id", columns="master_cpd_id")
    table = table.rename(columns=str).reindex(columns=drug_ids).dropna(how="all")
    line_of_row = table.index.map(line_names.to_dict())
    by_line = table.groupby(line_of_row).mean().rename_axis("sample")
    by_experiment = table.rename(index=str)
    return by_line, by_experiment


def _read_published_compounds(path: Path) -> pd.DataFrame:
    compounds = pd.read_csv(path, sep=";", dtype=str, encoding="utf-8-sig")
    # A spreadsheet took the gene TOP1 for one Tongan paʻanga. CTRP's own table has TOP1.
    return compounds.replace({"gene_symbol_of_protein_target": {"TOP 1,00": "TOP1"}})


def _read_line_names(files: dict[str, Path]) -> pd.Series:
    """The name of each experiment's cell line, by the experiment's id."""
    lines = pd.read_csv(files["cancer_cell_line_info.csv"], dtype={"ccl_name": str})
    name_of_line = lines.set_index("master_ccl_id")["ccl_name"]
    experiments = pd.read_csv(files["Experiment_info.csv"]).drop_duplicates("expt_id")
    return experiments.set_index("expt_id")["master_ccl_id"].map(name_of_line)


def _checksums(data_sets: Sequence[str]) -> dict[str, str]:
    checksums = {}
    for name in data_sets:
        for file, pin in manifest(name)["files"].items():
            checksums[file] = pin["sha256"]
    return checksums


def _citations(data_sets: Sequence[str]) -> tuple[str, ...]:
    citations = [citation for name in data_sets for citation in manifest(name)["citations"]]
    return tuple(dict.fromkeys(citations))


def _source() -> Source:
    return Source(
        name="CTRP v2 (published matrices)",
        format="ctrp-published",
        response="raw-log2",
        notes=(_AVERAGED,),
        warnings=(
            "The published matrices are too large to be covariances of viability. They appear "
            "to come from log2 luminescence before normalising to the controls.",
        ),
        checksums=_checksums(PAPER_DATA_SETS),
        citations=_citations(PAPER_DATA_SETS),
    )
