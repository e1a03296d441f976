"""The paper's 374 CTRP matrices, with their drugs and AUC."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import rdata

from ctrp_wishart.data.containers import DrugCovariances, Source
from ctrp_wishart.data.download import fetch, manifest

PAPER_DOSES = (0.002, 0.016, 0.13, 1.0, 8.3)
DRUG_TABLE = "metaData_selected.csv"
_DRUG_COLUMNS = {
    "cpd_name": "name",
    "cpd_smiles": "smiles",
    "cpd_status": "status",
    "combined_group": "moa",
    "gene_symbol_of_protein_target": "targets",
}


def load_ctrp_published(*, data_dir: Any = None, progress: bool = True) -> DrugCovariances:
    """The matrices of Mai and Zhao in their file's order, from or into ``data_dir``."""
    names = ("ctrp-published", "ctrp-auc")
    files = {k: v for n in names for k, v in fetch(n, data_dir=data_dir, progress=progress).items()}
    matrices = rdata.read_rda(files["CTRP_viability_S_list.RData"])["S_list"]
    drugs = read_published_drugs(files[DRUG_TABLE]).loc[list(map(str, matrices))]
    lines = pd.read_csv(files["cancer_cell_line_info.csv"], dtype={"ccl_name": str})
    experiments = pd.read_csv(files["Experiment_info.csv"]).drop_duplicates("expt_id")
    line_of = experiments.set_index("expt_id")["master_ccl_id"]
    areas = pd.concat(pd.read_csv(files[name]) for name in ("AUC_1.csv", "AUC_2.csv"))
    line_names = line_of.map(lines.set_index("master_ccl_id")["ccl_name"])
    auc, by_experiment = auc_tables(areas, line_names, drugs.index)
    manifests = [manifest(name) for name in names]
    source = Source(
        name="CTRP v2 (published matrices)",
        format="ctrp-published",
        response="raw-log2",
        notes=("The AUC of repeated experiments on one cell line is averaged.",),
        warnings=(
            "The published matrices are too large to be covariances of viability. They appear "
            "to come from log2 luminescence before normalising to the controls.",
        ),
        checksums={name: pin["sha256"] for m in manifests for name, pin in m["files"].items()},
        citations=tuple(citation for m in manifests for citation in m["citations"]),
    )
    return DrugCovariances(
        matrices=np.array([np.asarray(matrix, dtype=float) for matrix in matrices.values()]),
        doses=np.array(PAPER_DOSES),
        drugs=drugs,
        auc=auc,
        source=source,
        auc_by_experiment=by_experiment,
        steps=(("Published by Mai and Zhao", len(drugs)),),
    )


def read_published_drugs(path: Path) -> pd.DataFrame:
    return ctrp_drugs(pd.read_csv(path, sep=";", dtype=str, encoding="utf-8-sig"))


def ctrp_drugs(compounds: pd.DataFrame) -> pd.DataFrame:
    drugs = compounds.set_index("master_cpd_id").rename_axis("drug_id")
    return drugs.filter(items=list(_DRUG_COLUMNS)).rename(columns=_DRUG_COLUMNS)


def auc_tables(
    areas: pd.DataFrame, line_names: pd.Series, drug_ids: pd.Index
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """AUC by cell line and by experiment, given each experiment's line."""
    table = areas.pivot_table("area_under_curve", "experiment_id", "master_cpd_id")
    table = table.rename(columns=str).reindex(columns=drug_ids).dropna(how="all")
    by_line = table.groupby(table.index.map(line_names)).mean().rename_axis("sample")
    return by_line, table.rename(index=str)
