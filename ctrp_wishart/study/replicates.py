"""Running the study's replicates in parallel, and resuming after an interruption."""

import json
from functools import partial
from itertools import product
from pathlib import Path

import pandas as pd

from ctrp_wishart.common.files import replacing
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.study.design import (
    N_DRAWS,
    N_RETRY_DRAWS,
    N_SELECTION_DRAWS,
    N_WARMUP,
    SETTINGS,
    Row,
    Setting,
)
from ctrp_wishart.study.one_replicate import run_replicate

__all__ = ["N_DRAWS", "N_SELECTION_DRAWS", "SETTINGS", "Setting", "run_study"]


def run_study(
    folder: Path, settings: list[Setting], n_replicates: int, seed: int, n_jobs: int | None
) -> pd.DataFrame:
    """Run the replicates of the simulation study that ``folder`` does not hold yet.

    Parameters
    ----------
    folder : Path
        Where each replicate is saved as it ends, so that none is run twice.
    settings : list of Setting
        ``SETTINGS``, or some of them.
    n_replicates : int
        The number of simulated data sets in each setting.
    seed : int
        The whole study's seed. The results do not depend on ``n_jobs``, or on interruptions.
    n_jobs : int or None
        The number of processes. None is one, and -1 is every core.

    Returns
    -------
    DataFrame
        One row per fit. Its ``purpose`` is "estimate" for the errors at the true K, and "select"
        for the criteria at a candidate K. Replicate 0 adds a "trace" row for each series drawn.
    """
    folder.mkdir(parents=True, exist_ok=True)
    tasks = {}
    for replicate, setting in product(range(n_replicates), settings):
        path = folder / _file_name(setting, replicate, seed)
        tasks[path] = partial(run_replicate, setting, replicate, seed)
    missing = [path for path in tasks if not path.exists()]

    def save(index: int, rows: list[Row]) -> None:
        with replacing(missing[index]) as file:
            file.write(json.dumps(rows).encode())

    pending = [tasks[path] for path in missing]
    run_tasks(pending, n_jobs, description="Replicates", on_result=save, prefer="processes")
    return pd.DataFrame([row for path in tasks for row in json.loads(path.read_bytes())])


def _file_name(setting: Setting, replicate: int, seed: int) -> str:
    """With the chain lengths, so that a resumed study never mixes long and short chains."""
    lengths = f"{N_WARMUP}+{N_DRAWS[setting.p]}+{N_SELECTION_DRAWS}+{N_RETRY_DRAWS}"
    name = f"{setting.generator}-n{setting.n}-p{setting.p}"
    return f"{name}-draws{lengths}-seed{seed}-replicate{replicate}.json"
