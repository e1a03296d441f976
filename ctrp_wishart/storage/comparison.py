"""The files of a comparison's folder."""

from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path

from ctrp_wishart.records.comparison import ComparisonRecord
from ctrp_wishart.storage.tables import write_table


def write_comparison(record: ComparisonRecord, folder: Path) -> dict[str, object]:
    """Write the tables, and return what the folder's summary must say of them."""
    tables = {
        "matches.csv": record.matches,
        "targets.csv": record.targets,
        "samples.csv": record.samples,
        "excluded.csv": record.excluded,
    }
    kinds = {}
    for name, table in tables.items():
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            kinds[name] = write_table(table, file)
    return {
        "command": record.command,
        "versions": {"ctrp-wishart": version("ctrp-wishart")},
        "findings": [asdict(finding) for finding in record.findings],
        "source": asdict(record.profiles.source),
        "reference": asdict(record.reference.source),
        "tables": kinds,
    }
