"""The simulation study: resuming it, measuring a fit, and running on a cluster."""

import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import ctrp_wishart as cw
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.study import design
from ctrp_wishart.study.accuracy import accuracy
from ctrp_wishart.study.tables import ess_table, rules_table


def test_the_quick_study_runs_and_resumes(tmp_path):
    script = Path(__file__).parents[1] / "analyses/simulation_study.py"
    command = [sys.executable, script, "--quick", "-o", tmp_path]
    subprocess.run(command, check=True)
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("replicates/*")}
    subprocess.run(command, check=True)
    assert len(written) == 4
    assert {path: path.stat().st_mtime_ns for path in written} == written
    assert pd.read_csv(tmp_path / "accuracy.csv")["label_ari"].min() > 0.3
    assert pd.read_csv(tmp_path / "selection.csv")["paper"].notna().all()
    assert len(pd.read_csv(tmp_path / "rules.csv")) == 8
    assert list(tmp_path.glob("figures/trace_moe_p2_bayes-moe*"))
    assert list(tmp_path.glob("figures/trace_mixture_em*"))


def test_rules_are_scored_by_their_picks_of_the_true_k():
    setting = {"generator": "moe", "p": 2, "n": 200, "method": "em", "converged": 1}
    picks = {"k": [2, 3, 2, 3], "default_rule": [0, 1, 0, 1], "paper_rule": [1, 0, 0, 1]}
    (row,) = rules_table(pd.DataFrame(setting | picks)).itertuples()
    assert (row.default_rule, row.paper_rule) == (1, 0.5)


def test_ess_is_compared_per_draw():
    """The paper has 675 effective draws of 15,000 in this cell."""
    setting = {"generator": "mixture", "p": 2, "n": 200, "method": "bayes"}
    table = ess_table(pd.DataFrame(setting | {"ess_dof_1": [0.09 * design.N_DRAWS[2]]}))
    assert table["ratio_per_draw"].item() == pytest.approx(2)


def test_errors_are_measured_after_matching_the_components():
    """A hand-made fit: the truth in another order, with known errors added."""
    order = np.array([2, 0, 1])
    labels = np.arange(30) % 3
    model = cw.WishartMoE(3)
    model.membership_ = np.eye(3)[labels][:, order]
    model.labels_ = model.membership_.argmax(axis=1)
    model.dof_ = design.DOF[2][order] + 0.5
    model.scales_ = design.SCALES[2][order] + 0.1
    model.coef_ = design.COEF[order] + 7  # A shift that all components share changes no gate.
    model.converged_ = True
    model.collapsed_ = np.zeros(3, dtype=bool)
    expected = {"error_dof": 0.5, "error_scale": 0.04, "label_ari": 1, "error_coef": 0, "failed": 0}
    assert accuracy(model, labels, design.Setting("moe", 30, 2)) == pytest.approx(expected)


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
    assert killed.exists()
    assert remote == local
