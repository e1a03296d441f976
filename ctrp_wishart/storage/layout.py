"""Which file holds which part of a result. ``docs/results.md`` describes the format."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import DrugCovariances, Source
from ctrp_wishart.evaluation import agreement
from ctrp_wishart.models.saving import load_model
from ctrp_wishart.records.analysis import AnalysisRecord, AucHeatmap, Finding
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.storage.tables import read_table, write_table

_TABLES = {
    "assignments": "assignments.csv",
    "selection": "selection.csv",
    "agreement": "agreement.csv",
    "clusters": "clusters.csv",
    "parameters": "parameters.csv",
    "enrichment": "enrichment.csv",
    "stability": "stability.csv",
    "drug_stability": "drug_stability.csv",
    "mechanisms": "mechanisms.csv",
    "scoreboard": "scoreboard.csv",
    "covariates": "covariates.csv",
    "covariate_gain": "covariate_gain.csv",
    "paper_comparison": "paper_comparison.csv",
    "matrix_comparison": "matrix_comparison.csv",
    "nearest": "data/nearest.csv",
    "example_curves": "data/example_curves.csv",
}
_PLAIN_FIELDS = ("command", "versions", "notes", "skipped", "shown", "primary")
_ARRAYS = "data/arrays.npz"
_LABELS = "data/labels.json"
_TRANSFORMS = "data/transforms.json"


def write_contents(results: AnalysisRecord, folder: Path) -> dict[str, Any]:
    """Write all but the report and the summary, and return what the summary must say of it."""
    data = results.data
    (folder / "data").mkdir()
    (folder / "models").mkdir()
    models = {f"models/{method}-k{k}.npz": (method, k) for method, k in results.models}
    for name, key in models.items():
        results.models[key].save(folder / name)
    _write_arrays(results, folder)
    (folder / _TRANSFORMS).write_text(json.dumps(results.transforms), encoding="utf-8")
    return {
        "simulated": data.source.simulated,
        "seed": results.settings.seed,
        "settings": asdict(results.settings),
        **{name: getattr(results, name) for name in _PLAIN_FIELDS},
        "findings": [asdict(finding) for finding in results.findings],
        "source": asdict(data.source),
        "data": {"align": data.align, "shrinkage": data.shrinkage, "steps": data.steps},
        "models": models,
        "tables": _write_tables(results, folder),
    }


def read_contents(folder: Path, summary: dict[str, Any]) -> AnalysisRecord:
    tables = {name: read_table(folder / name, kinds) for name, kinds in summary["tables"].items()}
    arrays = _read_arrays(folder)
    source = {key: tuple(v) if isinstance(v, list) else v for key, v in summary["source"].items()}
    data = DrugCovariances(
        matrices=arrays["matrices"],
        doses=arrays["doses"],
        drugs=tables["drugs.csv"].set_index("drug_id"),
        auc=arrays.get("auc"),
        excluded=tables["excluded.csv"],
        source=Source(**source),  # type: ignore[arg-type]
        align=summary["data"]["align"],
        shrinkage=summary["data"]["shrinkage"],
        curves=arrays.get("curves"),
        auc_by_experiment=arrays.get("auc_by_experiment"),
        steps=tuple((step, count) for step, count in summary["data"]["steps"]),
    )
    heatmap = None
    if "block" in arrays:
        heatmap = AucHeatmap(arrays["block"], arrays["drug_linkage"], arrays["sample_linkage"])
    fields: dict[str, Any] = {field: tables.get(name) for field, name in _TABLES.items()}
    if "agreement" in summary["skipped"]:
        fields["agreement"] = None
    return AnalysisRecord(
        data=data,
        settings=Settings(**summary["settings"]),
        findings=[Finding(**finding) for finding in summary["findings"]],
        models={(m, k): load_model(folder / name) for name, (m, k) in summary["models"].items()},
        transforms=json.loads((folder / _TRANSFORMS).read_bytes()),
        auc_heatmap=heatmap,
        **{name: summary[name] for name in _PLAIN_FIELDS},
        **fields,
    )


def _write_tables(results: AnalysisRecord, folder: Path) -> dict[str, list[str]]:
    tables = {name: getattr(results, field) for field, name in _TABLES.items()}
    tables["drugs.csv"] = results.data.drugs.rename_axis("drug_id").reset_index()
    tables["excluded.csv"] = results.excluded
    tables["neighbours.csv"] = results.neighbours
    if results.agreement is None:  # Scripts may count on this file, so it keeps its header.
        tables["agreement.csv"] = pd.DataFrame(columns=agreement.COLUMNS)
    kinds = {}
    for name, table in tables.items():
        if table is not None:
            with (folder / name).open("w", encoding="utf-8", newline="") as file:
                kinds[name] = write_table(table, file)
    return kinds


def _write_arrays(results: AnalysisRecord, folder: Path) -> None:
    names = ("matrices", "doses", "curves", "auc", "auc_by_experiment")
    parts = {name: getattr(results.data, name) for name in names}
    if results.auc_heatmap:
        parts |= vars(results.auc_heatmap)
    arrays: dict[str, Any] = {
        name: np.asarray(part, dtype=float) for name, part in parts.items() if part is not None
    }
    np.savez(folder / _ARRAYS, **arrays)
    labels = {
        name: [{"name": axis.name, "data": axis.tolist()} for axis in part.axes]
        for name, part in parts.items()
        if isinstance(part, pd.DataFrame)
    }
    (folder / _LABELS).write_text(json.dumps(labels), encoding="utf-8")


def _read_arrays(folder: Path) -> dict[str, Any]:
    with np.load(folder / _ARRAYS, allow_pickle=False) as file:
        arrays = dict(file)
    for name, (index, columns) in json.loads((folder / _LABELS).read_bytes()).items():
        arrays[name] = pd.DataFrame(arrays[name], pd.Index(**index), pd.Index(**columns))
    return arrays
