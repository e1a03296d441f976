"""The official CTRP v2 archive, as a zip or a folder."""

import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from ctrp_wishart.common.files import checksum
from ctrp_wishart.data.containers import Screen, Source, leave_out
from ctrp_wishart.data.covariances import check_doses
from ctrp_wishart.data.ctrp_published import (
    DRUG_TABLE,
    PAPER_DOSES,
    auc_tables,
    ctrp_drugs,
    read_published_drugs,
)
from ctrp_wishart.data.download import data_folder, fetch, fetch_file, manifest
from ctrp_wishart.errors import InputError

POINTS = "v20.data.per_cpd_post_qc.txt"
WELLS = "v20.data.per_cpd_well.txt"
CURVES = "v20.data.curves_post_qc.txt"
COMPOUNDS = "v20.meta.per_compound.txt"
EXPERIMENTS = "v20.meta.per_experiment.txt"
LINES = "v20.meta.per_cell_line.txt"
PLANTED_CLASSES = "SIMULATED.txt"
_RESPONSES = {
    "viability": (POINTS, "cpd_avg_pv"),
    "log2-viability": (POINTS, "cpd_avg_pv"),
    "raw-log2": (WELLS, "raw_value_log2"),
}
_IDS = {"experiment_id": "int32", "master_cpd_id": "int32"}


def load_ctrp(
    path: Any = None,
    *,
    response: str = "viability",
    doses: Any = None,
    data_dir: Any = None,
    progress: bool = True,
) -> Screen:
    """Read the archive at ``path``, or download it (343 MB) into ``data_dir``.

    ``response`` is "viability", "log2-viability" or "raw-log2". ``doses`` become the default of
    ``dose_covariances``, and are the paper's five unless given.
    """
    if response not in _RESPONSES:
        raise InputError(f"response is {response!r}. Choose from {', '.join(_RESPONSES)}.")
    if path is None:
        [path] = fetch("ctrp-archive", data_dir=data_dir, progress=progress).values()
        fetch_file("ctrp-published", DRUG_TABLE, data_dir=data_dir, progress=progress)
    archive = _Archive(Path(path))
    notes = ["Repeated experiments on one cell line are averaged."]
    simulated = PLANTED_CLASSES in archive.members
    about = ["cpd_name", "cpd_status", "gene_symbol_of_protein_target", "cpd_smiles"]
    compounds = archive.read(COMPOUNDS, dict.fromkeys(["master_cpd_id", *about], "string"))
    drugs = ctrp_drugs(compounds.drop_duplicates("master_cpd_id"))
    if simulated:
        planted = archive.read(PLANTED_CLASSES, {"master_cpd_id": "string", "moa": "string"})
        drugs["moa"] = planted.set_index("master_cpd_id")["moa"]
    elif (data_folder(data_dir) / "ctrp-published" / DRUG_TABLE).is_file():
        table = fetch_file("ctrp-published", DRUG_TABLE, data_dir=data_dir)
        drugs["moa"] = read_published_drugs(table)["moa"]
    else:
        notes.append(
            "The archive has no mechanisms: `ctrp-wishart fetch ctrp-published` adds them."
        )

    line_names = _line_names(archive)
    responses = _responses(archive, response, drugs.index, line_names, notes)
    areas = archive.read(CURVES, _IDS | {"area_under_curve": "float64"})
    auc, by_experiment = auc_tables(areas, line_names, drugs.index)
    combinations = drugs.index[drugs["name"].str.contains("mol/mol", na=False)]
    files = [archive.path] if archive.path.is_file() else archive.used
    source = Source(
        name="a simulated screen" if simulated else "CTRP v2 (official archive)",
        format="ctrp-archive",
        response=response,
        notes=tuple(notes),
        checksums={file.name: checksum(file) for file in files},
        citations=() if simulated else tuple(manifest("ctrp-archive")["citations"]),
        simulated=simulated,
    )
    excluded = leave_out(drugs, dict.fromkeys(combinations, "a combination of drugs"))
    grid = tuple(check_doses(PAPER_DOSES if doses is None else doses).tolist())
    return Screen(responses, drugs, source, auc, by_experiment, excluded, grid)


def is_ctrp_archive(path: Path) -> bool:
    return (path.is_dir() or zipfile.is_zipfile(path)) and COMPOUNDS in _Archive(path).members


class _Archive:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.used: list[Path] = []
        try:
            root: Any = path if path.is_dir() else zipfile.Path(path)
        except (OSError, zipfile.BadZipFile) as error:
            raise InputError(
                f"{path} is not a folder or a whole zip file. Give CTRP's expanded data set."
            ) from error
        folders = [root, *(entry for entry in root.iterdir() if entry.is_dir())]
        self.members = {entry.name: entry for f in reversed(folders) for entry in f.iterdir()}

    def read(self, member: str, columns: dict[str, str]) -> pd.DataFrame:
        if member not in self.members:
            raise InputError(f"{self.path} lacks {member}. Give CTRP's whole expanded data set.")
        self.used.append(self.members[member])
        conversion = csv.ConvertOptions(
            column_types=columns, include_columns=list(columns), strings_can_be_null=True
        )
        try:
            with self.members[member].open("rb") as file:
                tabs = csv.ParseOptions(delimiter="\t")
                return csv.read_csv(
                    file, parse_options=tabs, convert_options=conversion
                ).to_pandas()
        except (pa.ArrowException, zipfile.BadZipFile, zlib.error, OSError) as error:
            raise InputError(
                f"{self.path}, {member}: {str(error)[:160]}. Use the archive as it was published."
            ) from error


def _line_names(archive: _Archive) -> pd.Series:
    experiments = archive.read(EXPERIMENTS, {"experiment_id": "int32", "master_ccl_id": "int32"})
    lines = archive.read(LINES, {"master_ccl_id": "int32", "ccl_name": "string"})
    # An experiment has one row per run, so a plain join would repeat its responses.
    line_of = experiments.drop_duplicates("experiment_id").set_index("experiment_id")
    return line_of["master_ccl_id"].map(dict(lines.dropna().to_numpy()))


def _responses(
    archive: _Archive, response: str, drug_ids: pd.Index, line_names: pd.Series, notes: list[str]
) -> pd.DataFrame:
    member, column = _RESPONSES[response]
    rows = archive.read(member, _IDS | {"cpd_conc_umol": "float64", column: "float64"})
    if response == "log2-viability":
        rows[column] = np.log2(rows[column].where(rows[column] > 0))
    usable = np.isfinite(rows[column]) & (rows["cpd_conc_umol"] > 0) & rows["master_cpd_id"].notna()
    if not usable.all():
        notes.append(f"{(~usable).sum():,} rows without a drug, dose or response were set aside.")
        rows = rows[usable]
    if rows.empty:
        raise InputError(
            f"{archive.path}, {member}: no row has a response. Use the archive as it was published."
        )
    names = pd.Series(drug_ids, index=pd.to_numeric(drug_ids, errors="coerce"))
    table = {}
    for name, key, lookup in [
        ("drug_id", "master_cpd_id", names),
        ("sample", "experiment_id", line_names),
    ]:
        codes, keys = pd.factorize(rows[key], use_na_sentinel=False)
        labels = pd.Categorical(lookup.reindex(keys))
        if labels.isna().any():
            raise InputError(
                f"{archive.path}, {member}: {key} {keys[labels.isna()][0]} is not in the "
                "archive's meta tables. Use the archive as it was published."
            )
        table[name] = labels.take(codes)
    numbers = {"dose": rows["cpd_conc_umol"].to_numpy(), "response": rows[column].to_numpy()}
    return pd.DataFrame(table | numbers, copy=False)
