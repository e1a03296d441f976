"""Reading only those tables of a results folder that describe single drugs."""

from pathlib import Path

import pandas as pd

from ctrp_wishart.records.lookup import DrugLookup, join_drugs
from ctrp_wishart.storage.related import related_from_tables
from ctrp_wishart.storage.schema import Summary
from ctrp_wishart.storage.summary import blaming_the_summary, read_summary, verify_files
from ctrp_wishart.storage.tables import read_tables
from ctrp_wishart.storage.workspace import Workspace

_DRUG_TABLES = ("drugs.csv", "profiles/drugs.csv")
_SIMILARITY_TABLES = (
    "similarity/drugs.csv",
    "similarity/neighbours.csv",
    "similarity/families.csv",
    "similarity/family_targets.csv",
    "similarity/targets.csv",
    "similarity/mechanisms.csv",
)
_TABLES_WITHOUT_SIMILARITY = ("data/nearest.csv", "mechanisms.csv")


def read_lookup(folder: Path) -> DrugLookup:
    """Verify and read what ``similar`` needs, in any format, and open no other file."""
    Workspace(folder).recover()
    summary = read_summary(folder)
    with blaming_the_summary(folder):
        entry = summary.get("similarity")
        if entry is None:
            tables = _read_verified(folder, summary, _DRUG_TABLES + _TABLES_WITHOUT_SIMILARITY)
            similarity = None
            nearest = tables["data/nearest.csv"]
            mechanisms = tables.get("mechanisms.csv")
        else:
            tables = _read_verified(folder, summary, _DRUG_TABLES + _SIMILARITY_TABLES)
            similarity = related_from_tables(tables, entry)
            nearest = similarity.neighbours
            mechanisms = similarity.mechanisms

        drugs = tables["drugs.csv"].set_index("drug_id")
        if "profiles/drugs.csv" in tables:
            drugs = join_drugs(tables["profiles/drugs.csv"].set_index("drug_id"), drugs)
        return DrugLookup(
            drugs=drugs,
            nearest=nearest,
            mechanisms=mechanisms,
            similarity=similarity,
            skipped=summary["skipped"],
            simulated=summary["source"]["simulated"],
        )


def _read_verified(
    folder: Path, summary: Summary, names: tuple[str, ...]
) -> dict[str, pd.DataFrame]:
    wanted = {name: kinds for name, kinds in summary["tables"].items() if name in names}
    verify_files(folder, {name: summary["files"][name] for name in wanted})
    return read_tables(folder, wanted)
