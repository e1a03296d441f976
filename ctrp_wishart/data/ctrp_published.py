"""The paper's 374 CTRP matrices, with their drugs and AUC."""

from pathlib import Path

import numpy as np
import pandas as pd
import rdata

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.containers import DrugCovariances, Source
from ctrp_wishart.data.download import fetch, manifest

PAPER_DOSES = (0.002, 0.016, 0.13, 1.0, 8.3)
DRUG_TABLE = "metaData_selected.csv"
_DATA_SETS = ("ctrp-published", "ctrp-auc")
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

    The files (7 MB) are downloaded the first time, and checked against their checksums each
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
        behind them were not published, so ``curves`` is None.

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
    files: dict[str, Path] = {}
    for name in _DATA_SETS:
        files |= fetch(name, data_dir=data_dir, progress=progress)

    matrix_of_drug = rdata.read_rda(files["CTRP_viability_S_list.RData"])["S_list"]
    drug_ids = [str(drug_id) for drug_id in matrix_of_drug]
    matrices = [np.asarray(matrix, dtype=float) for matrix in matrix_of_drug.values()]
    drugs = read_published_drugs(files[DRUG_TABLE]).loc[drug_ids]
    areas = pd.concat([pd.read_csv(files["AUC_1.csv"]), pd.read_csv(files["AUC_2.csv"])])
    auc, by_experiment = auc_tables(areas, _read_line_names(files), drugs.index)
    return DrugCovariances(
        matrices=np.array(matrices),
        doses=np.array(PAPER_DOSES),
        drugs=drugs,
        auc=auc,
        source=_source(),
        auc_by_experiment=by_experiment,
        steps=(("Published by Mai and Zhao", len(drugs)),),
    )


def read_published_drugs(path: Path) -> pd.DataFrame:
    """The paper's table of drugs, laid out as ``Screen.drugs``."""
    return ctrp_drugs(pd.read_csv(path, sep=";", dtype=str, encoding="utf-8-sig"))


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


def _read_line_names(files: dict[str, Path]) -> pd.Series:
    """The name of each experiment's cell line, by the experiment's id."""
    lines = pd.read_csv(files["cancer_cell_line_info.csv"], dtype={"ccl_name": str})
    name_of_line = lines.set_index("master_ccl_id")["ccl_name"]
    experiments = pd.read_csv(files["Experiment_info.csv"]).drop_duplicates("expt_id")
    return experiments.set_index("expt_id")["master_ccl_id"].map(name_of_line)


def _source() -> Source:
    checksums = {}
    citations = []
    for name in _DATA_SETS:
        data_set = manifest(name)
        citations += data_set["citations"]
        for file, pin in data_set["files"].items():
            checksums[file] = pin["sha256"]
    return Source(
        name="CTRP v2 (published matrices)",
        format="ctrp-published",
        response="raw-log2",
        notes=("The AUC of repeated experiments on one cell line is averaged.",),
        warnings=(
            "The published matrices are too large to be covariances of viability. They appear "
            "to come from log2 luminescence before normalising to the controls.",
        ),
        checksums=checksums,
        citations=tuple(citations),
    )
