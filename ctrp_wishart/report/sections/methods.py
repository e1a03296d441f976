"""The section on what was done, and how to repeat it."""

from dataclasses import asdict

import pandas as pd

from ctrp_wishart.common.thresholds import N_PERMUTATIONS
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.blocks import Block, Section, Table
from ctrp_wishart.report.tables import readable_table

_GUIDE = (
    "Covariances are clustered by mixtures of Wishart distributions, with or without "
    "covariates (experts), by maximum likelihood (EM) and by Bayesian sampling, after Mai and "
    f"Zhao (2026), arXiv:2602.13888. Chance levels come from {N_PERMUTATIONS} shuffles of the "
    "mechanisms."
)
_GUIDE_WITHOUT_CLUSTERS = (
    "Neighbours and families come from which samples respond and from structure, without any "
    "annotation. A drug's targets are predicted from the annotations of the other drugs alone."
)


def section(record: AnalysisRecord) -> Section:
    """The command, the skipped methods, the citations, the notes and the settings."""
    command = pd.DataFrame({"command": [record.command]})
    notes = pd.DataFrame({"note": record.notes})
    blocks: list[Block] = [
        readable_table("To repeat this run", command),
        *_skipped_methods(record),
        *record.data.source.citations,
        readable_table("Notes on the analysis", notes, folded=True),
        _settings(record),
    ]
    guide = _GUIDE if record.has_clusters else _GUIDE_WITHOUT_CLUSTERS
    return Section("Methods", guide, blocks)


def _skipped_methods(record: AnalysisRecord) -> list[str]:
    if not record.has_clusters:
        return []
    return [
        f"{METHOD_NAMES[name]} was skipped. {reason}"
        for name, reason in record.skipped.items()
        if name in METHOD_NAMES
    ]


def _settings(record: AnalysisRecord) -> Table:
    items = {**asdict(record.settings), **record.versions, **record.data.source.checksums}
    rows = pd.DataFrame({"item": list(items), "value": [str(value) for value in items.values()]})
    return readable_table("Settings, versions and checksums", rows, folded=True)
