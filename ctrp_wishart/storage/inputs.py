"""What was analysed: the covariances under ``data/``, and the profiles under ``profiles/``."""

from dataclasses import asdict
from pathlib import Path
from typing import cast

import pandas as pd

from ctrp_wishart.data.containers import DrugCovariances, Profiles, Source
from ctrp_wishart.storage.arrays import Blocks, read_blocks, write_blocks
from ctrp_wishart.storage.schema import Contents, ProfilesEntry, SourceEntry
from ctrp_wishart.storage.tables import read_tables

DATA = "data"
PROFILES = "profiles"
DATA_TABLES = ("drugs.csv", "excluded.csv")

_DRUGS = f"{PROFILES}/drugs.csv"
_SAMPLES = f"{PROFILES}/samples.csv"
_EXCLUDED = f"{PROFILES}/excluded.csv"


def source_entry(source: Source) -> SourceEntry:
    """A source as the summary holds it."""
    return cast(SourceEntry, asdict(source))


def profile_tables(profiles: Profiles) -> dict[str, pd.DataFrame | None]:
    """The tables of text that describe the profiles, by file."""
    samples = profiles.samples
    return {
        _DRUGS: profiles.drugs.rename_axis("drug_id").reset_index(),
        _SAMPLES: None if samples is None else samples.rename_axis("sample").reset_index(),
        _EXCLUDED: profiles.excluded,
    }


def write_profile_arrays(profiles: Profiles, folder: Path) -> ProfilesEntry:
    """Write the profiles' numbers, and return what the summary must say of them."""
    blocks = {"values": profiles.values, "curves": profiles.curves, "doses": profiles.doses}
    write_blocks(folder / PROFILES, blocks)
    return {"source": source_entry(profiles.source)}


def read_saved_profiles(folder: Path, contents: Contents) -> Profiles | None:
    """The folder's profiles. None for ready-made matrices, and in format 1."""
    entry = contents.get("profiles")
    if entry is None:
        return None
    tables = _read_some_tables(folder, contents, (_DRUGS, _SAMPLES, _EXCLUDED))
    blocks = read_blocks(folder / PROFILES)
    values = blocks.labelled["values"]
    samples = tables.get(_SAMPLES)
    if samples is not None:
        samples = samples.drop(columns="sample").set_axis(values.index)
    return Profiles(
        values=values,
        drugs=tables[_DRUGS].set_index("drug_id"),
        source=_read_source(entry["source"]),
        samples=samples,
        excluded=tables[_EXCLUDED],
        curves=blocks.plain.get("curves"),
        doses=blocks.plain.get("doses"),
    )


def read_covariances(
    folder: Path, contents: Contents, blocks: Blocks, profiles: Profiles | None
) -> DrugCovariances:
    """The folder's covariances. ``blocks`` are the arrays of its ``data/``."""
    tables = _read_some_tables(folder, contents, DATA_TABLES)
    entry = contents["data"]
    return DrugCovariances(
        matrices=blocks.plain["matrices"],
        doses=blocks.plain["doses"],
        drugs=tables["drugs.csv"].set_index("drug_id"),
        auc=blocks.labelled.get("auc"),
        excluded=tables["excluded.csv"],
        source=_read_source(contents["source"]),
        align=entry["align"],
        shrinkage=entry["shrinkage"],
        curves=blocks.plain.get("curves"),
        auc_by_experiment=blocks.labelled.get("auc_by_experiment"),
        steps=tuple((step, count) for step, count in entry["steps"]),
        profiles=profiles,
    )


def _read_some_tables(
    folder: Path, contents: Contents, names: tuple[str, ...]
) -> dict[str, pd.DataFrame]:
    wanted = {name: kinds for name, kinds in contents["tables"].items() if name in names}
    return read_tables(folder, wanted)


def _read_source(entry: SourceEntry) -> Source:
    return Source(
        name=entry["name"],
        format=entry["format"],
        response=entry["response"],
        notes=tuple(entry["notes"]),
        warnings=tuple(entry["warnings"]),
        checksums=entry["checksums"],
        citations=tuple(entry["citations"]),
        simulated=entry["simulated"],
    )
