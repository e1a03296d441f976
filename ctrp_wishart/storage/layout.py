"""Which file holds which part of a result. ``docs/results.md`` describes the format."""

import json
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import cast

import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.evaluation import agreement
from ctrp_wishart.records.analysis import AnalysisRecord, AucHeatmap, Finding
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.storage.arrays import Blocks, read_blocks, write_blocks
from ctrp_wishart.storage.inputs import (
    DATA,
    profile_tables,
    read_covariances,
    read_saved_profiles,
    source_entry,
    write_profile_arrays,
)
from ctrp_wishart.storage.related import related_from_tables, related_tables
from ctrp_wishart.storage.schema import Contents, FindingEntry, SettingsEntry
from ctrp_wishart.storage.tables import read_tables, write_tables

_TRANSFORMS = "data/transforms.json"

DERIVED_TABLES = ("neighbours.csv",)
"""Written for people alone: a record derives them from its other tables."""


def tables_not_drawn(contents: Contents) -> list[str]:
    """The folder's tables that the report does not draw from."""
    names = [*DERIVED_TABLES, "assignments.csv", "covariates.csv"]
    if contents.get("similarity") is not None:
        names.append("mechanisms.csv")  # The report shows the one under similarity/.
    return [name for name in names if name in contents["tables"]]


def write_contents(results: AnalysisRecord, folder: Path) -> Contents:
    """Write all but the report and the summary, and return what the summary must say of it."""
    model_files = _write_models(results, folder)
    column_kinds = write_tables(folder, _tables_by_file(results))
    write_blocks(folder / DATA, _blocks_by_name(results))
    (folder / _TRANSFORMS).write_text(json.dumps(results.transforms), encoding="utf-8")

    data = results.data
    profiles = results.profiles
    similarity = results.similarity
    return Contents(
        simulated=data.source.simulated,
        seed=results.settings.seed,
        settings=cast(SettingsEntry, asdict(results.settings)),
        command=results.command,
        versions=results.versions,
        notes=results.notes,
        skipped=results.skipped,
        shown=results.shown,
        primary=results.primary,
        findings=[cast(FindingEntry, asdict(finding)) for finding in results.findings],
        source=source_entry(data.source),
        data={"align": data.align, "shrinkage": data.shrinkage, "steps": list(data.steps)},
        models=model_files,
        tables=column_kinds,
        profiles=None if profiles is None else write_profile_arrays(profiles, folder),
        similarity=None if similarity is None else {"skipped": similarity.skipped},
        groups_supported=results.groups_supported,
    )


def read_contents(folder: Path, contents: Contents, unread: Collection[str] = ()) -> AnalysisRecord:
    """Read what ``write_contents`` wrote, given what it returned.

    The tables in ``unread`` are not opened, and come back empty.
    """
    # Only those who need the models should wait for numba.
    from ctrp_wishart.models.saving import load_model

    wanted = {name: kinds for name, kinds in contents["tables"].items() if name not in unread}
    tables = read_tables(folder, wanted) | {name: pd.DataFrame() for name in unread}
    blocks = read_blocks(folder / DATA)
    profiles = read_saved_profiles(folder, contents)
    similarity = contents.get("similarity")
    models = {}
    for name, (method, k) in contents["models"].items():
        models[method, k] = load_model(folder / name)
    has_agreement = "agreement" not in contents["skipped"]
    return AnalysisRecord(
        data=read_covariances(folder, contents, blocks, profiles),
        settings=Settings(**contents["settings"]),
        command=contents["command"],
        versions=contents["versions"],
        findings=[Finding(**finding) for finding in contents["findings"]],
        notes=contents["notes"],
        skipped=contents["skipped"],
        models=models,
        shown=contents["shown"],
        primary=contents["primary"],
        transforms=json.loads((folder / _TRANSFORMS).read_bytes()),
        assignments=tables["assignments.csv"],
        selection=tables["selection.csv"],
        clusters=tables["clusters.csv"],
        parameters=tables["parameters.csv"],
        covariates=tables.get("covariates.csv"),
        covariate_gain=tables.get("covariate_gain.csv"),
        stability=tables.get("stability.csv"),
        drug_stability=tables.get("drug_stability.csv"),
        agreement=tables.get("agreement.csv") if has_agreement else None,
        enrichment=tables.get("enrichment.csv"),
        nearest=tables["data/nearest.csv"],
        mechanisms=tables.get("mechanisms.csv"),
        scoreboard=tables.get("scoreboard.csv"),
        example_curves=tables.get("data/example_curves.csv"),
        auc_heatmap=_read_heatmap(blocks),
        paper_comparison=tables.get("paper_comparison.csv"),
        paper_selection=tables.get("paper_selection.csv"),
        paper_parameters=tables.get("paper_parameters.csv"),
        paper_purity=tables.get("paper_purity.csv"),
        paper_named_drugs=tables.get("paper_named_drugs.csv"),
        paper_scales=tables.get("paper_scales.csv"),
        paper_traces=tables.get("data/paper_traces.csv"),
        matrix_comparison=tables.get("matrix_comparison.csv"),
        profiles=profiles,
        similarity=None if similarity is None else related_from_tables(tables, similarity),
        groups_supported=contents.get("groups_supported"),
        held_out=tables.get("held_out.csv"),
        spread_check=tables.get("spread_check.csv"),
        drug_map=tables.get("drug_map.csv"),
        hypotheses=tables.get("hypotheses.csv"),
        sensitive_samples=tables.get("sensitive_samples.csv"),
        sensitive_lineages=tables.get("sensitive_lineages.csv"),
    )


def _tables_by_file(results: AnalysisRecord) -> dict[str, pd.DataFrame | None]:
    agreement_table = results.agreement
    if agreement_table is None:  # Scripts may count on this file, so it keeps its header.
        agreement_table = pd.DataFrame(columns=agreement.COLUMNS)
    tables = {
        "assignments.csv": results.assignments,
        "selection.csv": results.selection,
        "agreement.csv": agreement_table,
        "clusters.csv": results.clusters,
        "parameters.csv": results.parameters,
        "enrichment.csv": results.enrichment,
        "stability.csv": results.stability,
        "drug_stability.csv": results.drug_stability,
        "held_out.csv": results.held_out,
        "spread_check.csv": results.spread_check,
        "drug_map.csv": results.drug_map,
        "hypotheses.csv": results.hypotheses,
        "sensitive_samples.csv": results.sensitive_samples,
        "sensitive_lineages.csv": results.sensitive_lineages,
        "mechanisms.csv": results.mechanisms,
        "scoreboard.csv": results.scoreboard,
        "covariates.csv": results.covariates,
        "covariate_gain.csv": results.covariate_gain,
        "paper_comparison.csv": results.paper_comparison,
        "paper_selection.csv": results.paper_selection,
        "paper_parameters.csv": results.paper_parameters,
        "paper_purity.csv": results.paper_purity,
        "paper_named_drugs.csv": results.paper_named_drugs,
        "paper_scales.csv": results.paper_scales,
        "data/paper_traces.csv": results.paper_traces,
        "matrix_comparison.csv": results.matrix_comparison,
        "data/nearest.csv": results.nearest,
        "data/example_curves.csv": results.example_curves,
        "drugs.csv": results.data.drugs.rename_axis("drug_id").reset_index(),
        "excluded.csv": results.excluded,
        "neighbours.csv": results.neighbours,
    }
    if results.profiles is not None:
        tables |= profile_tables(results.profiles)
    if results.similarity is not None:
        tables |= related_tables(results.similarity)
    return tables


def _blocks_by_name(results: AnalysisRecord) -> dict[str, FloatArray | pd.DataFrame | None]:
    data = results.data
    blocks: dict[str, FloatArray | pd.DataFrame | None] = {
        "matrices": data.matrices,
        "doses": data.doses,
        "curves": data.curves,
        "auc": data.auc,
        "auc_by_experiment": data.auc_by_experiment,
    }
    if results.auc_heatmap is not None:
        blocks["block"] = results.auc_heatmap.block
        blocks["drug_linkage"] = results.auc_heatmap.drug_linkage
        blocks["sample_linkage"] = results.auc_heatmap.sample_linkage
    return blocks


def _write_models(results: AnalysisRecord, folder: Path) -> dict[str, tuple[str, int]]:
    """Returns each model's method and K, by file."""
    model_files = {}
    for (method, k), model in results.models.items():
        name = f"models/{method}-k{k}.npz"
        (folder / name).parent.mkdir(exist_ok=True)
        model.save(folder / name)
        model_files[name] = (method, k)
    return model_files


def _read_heatmap(blocks: Blocks) -> AucHeatmap | None:
    if "block" not in blocks.labelled:
        return None
    return AucHeatmap(
        block=blocks.labelled["block"],
        drug_linkage=blocks.plain["drug_linkage"],
        sample_linkage=blocks.plain["sample_linkage"],
    )
