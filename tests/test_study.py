import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pandas as pd
from distributed import LocalCluster

import ctrp_wishart as cw
from ctrp_wishart.common.parallel import run_tasks


def test_the_quick_study_runs_and_resumes(tmp_path):
    script = Path(__file__).parents[1] / "analyses/simulation_study.py"
    command = [sys.executable, script, "--quick", "-o", tmp_path]
    subprocess.run(command, check=True)
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("replicates/*")}
    subprocess.run(command, check=True)
    assert len(written) == 4 and all(p.stat().st_mtime_ns == t for p, t in written.items())
    assert pd.read_csv(tmp_path / "accuracy.csv")["label_ari"].min() > 0.3
    assert pd.read_csv(tmp_path / "selection.csv")["paper"].notna().all()


def test_a_dask_cluster_gives_the_same_results_though_a_worker_dies(tmp_path):
    matrices, _ = cw.simulate_mixture(60, [0.5, 0.5], [4, 30], [[[1]], [[5]]], random_state=0)
    killed = tmp_path / "killed"

    def fit(seed, remote):
        if remote and seed == 3 and not killed.exists():
            killed.touch()
            time.sleep(0.2)
            os.kill(os.getpid(), signal.SIGKILL)
        model = cw.BayesianWishartMixture(2, n_draws=100, n_warmup=100, random_state=seed)
        return model.fit(matrices).dof_.tolist()

    local = run_tasks([partial(fit, seed, False) for seed in range(6)])
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(host="127.0.0.1", **options) as cluster,
        cw.dask_cluster(cluster.scheduler_address),
    ):
        remote = run_tasks([partial(fit, seed, True) for seed in range(6)], -1)
    assert killed.exists() and remote == local
