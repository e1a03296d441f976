"""Which file under ``similarity/`` holds which table of a ``Related``."""

import pandas as pd

from ctrp_wishart.records.related import Related
from ctrp_wishart.storage.schema import SimilarityEntry


def related_tables(related: Related) -> dict[str, pd.DataFrame | None]:
    """The tables by file."""
    return {
        "similarity/drugs.csv": related.drugs,
        "similarity/neighbours.csv": related.neighbours,
        "similarity/families.csv": related.families,
        "similarity/family_targets.csv": related.family_targets,
        "similarity/targets.csv": related.targets,
        "similarity/mechanisms.csv": related.mechanisms,
        "similarity/scoreboard.csv": related.scoreboard,
    }


def related_from_tables(tables: dict[str, pd.DataFrame], entry: SimilarityEntry) -> Related:
    """The reverse of ``related_tables``."""
    return Related(
        drugs=tables["similarity/drugs.csv"],
        neighbours=tables["similarity/neighbours.csv"],
        # The file marks a column as one that may have gaps only if it has some.
        families=tables["similarity/families.csv"].astype({"family": "Int64"}),
        family_targets=tables["similarity/family_targets.csv"],
        targets=tables["similarity/targets.csv"],
        mechanisms=tables.get("similarity/mechanisms.csv"),
        scoreboard=tables.get("similarity/scoreboard.csv"),
        skipped=entry["skipped"],
    )
