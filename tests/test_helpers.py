"""Helper processes change no result, and a run never depends on one."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from support import QUICK

import ctrp_wishart as cw
from ctrp_wishart.common import helpers as module
from ctrp_wishart.common.helpers import Offer, helpers, share_out
from ctrp_wishart.common.parallel import run_tasks
from ctrp_wishart.report.blocks import Plot, Section
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.progress import drawing_progress

AN_HOUR = 3600


@pytest.fixture(autouse=True)
def one_helper(monkeypatch):
    monkeypatch.setattr(module, "_MOST_HELPERS", 1)


@contextmanager
def eager_helper(monkeypatch):
    """A helper that gets every task, since none is ever withdrawn. Yields its failures."""
    failures = []

    def wait(offer):
        if offer._future.exception() is not None:
            failures.append(offer._task)
        return False

    with monkeypatch.context() as patch, helpers(2, prepare=os.getpid):
        patch.setattr(Offer, "withdraw", wait)
        yield failures


def test_a_free_helper_runs_what_is_offered(monkeypatch):
    with eager_helper(monkeypatch):
        assert Offer(os.getpid).result() != os.getpid()
        assert Offer(partial(print, "noise", flush=True)).result() is None
        assert share_out([partial(pow, 2, n) for n in range(5)]) == [1, 2, 4, 8, 16]


def test_nothing_waits_for_a_busy_helper():
    with helpers(2, prepare=partial(time.sleep, AN_HOUR)):
        assert share_out([os.getpid] * 3) == [os.getpid()] * 3


@pytest.mark.parametrize("n_jobs", [None, 1])
def test_one_job_starts_no_process(n_jobs):
    with helpers(n_jobs, prepare=os.getpid):
        assert not module.has_helpers()


def test_what_a_helper_cannot_run_is_run_here(monkeypatch):
    with eager_helper(monkeypatch) as failures:
        assert Offer(lambda: "not picklable").result() == "not picklable"
        with pytest.raises(ValueError, match="invalid literal"):
            Offer(partial(int, "one")).result()
        assert Offer(os.getpid).result() == os.getpid()
    assert len(failures) == 3


def test_a_garbled_answer_is_never_taken_for_a_result(monkeypatch):
    program = "import os; os.write(1, b'\\xff')" + module._HELPER_PROGRAM
    monkeypatch.setattr(module, "_HELPER_PROGRAM", program)
    with eager_helper(monkeypatch):
        assert share_out([partial(pow, 2, n) for n in range(3)]) == [1, 2, 4]


def test_a_system_that_refuses_a_process_does_without(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "absent"))
    with helpers(2, prepare=os.getpid):
        assert Offer(os.getpid).result() == os.getpid()


def test_a_helper_ends_with_a_run_that_is_killed(tmp_path):
    script = """
import os, sys
from functools import partial
from ctrp_wishart.common.helpers import Offer, helpers
with helpers(2, prepare=os.getpid):
    Offer(partial(os.open, sys.argv[1], os.O_WRONLY))._future.result()
    print(flush=True)
    input()
"""
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    command = [sys.executable, "-c", script, pipe]
    run = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    with run, pipe.open() as held_by_helper:
        run.stdout.readline()
        run.kill()
        assert held_by_helper.read() == ""  # This returns once the helper is gone.


def test_a_helper_runs_the_same_later_legs_for_a_fit_in_a_thread(monkeypatch):
    monkeypatch.setattr("ctrp_wishart.models.mcmc.convergence.LOWEST_ESS", 10_000)
    monkeypatch.setattr("ctrp_wishart.models.mcmc.sampling._MOST_EFFORT", 2)
    matrices, _ = cw.simulate_mixture(40, [1], [9], [[[1]]], random_state=0)
    model = cw.BayesianWishartMixture(1, n_draws=1000, random_state=0)
    alone = model.fit(matrices).posterior_["dof"]
    assert model.thinning_ == 2

    offered = []
    offer = module._Crew.offer

    def record(crew, task):
        offered.append(task)
        return offer(crew, task)

    with eager_helper(monkeypatch) as failures:
        monkeypatch.setattr(module._Crew, "offer", record)
        [model] = run_tasks([partial(model.fit, matrices)], n_jobs=2)
    assert (len(offered), failures) == (model.n_chains, [])
    np.testing.assert_allclose(model.posterior_["dof"], alone)


def test_a_helper_writes_the_same_folder(screen, monkeypatch, tmp_path):
    def files(name, n_jobs):
        results = cw.analyze(screen, **QUICK | {"k": 3, "methods": ["em"]}, n_jobs=n_jobs)
        folder = results.save(tmp_path / name, n_jobs=n_jobs)
        return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}

    with mpl.rc_context({"axes.facecolor": "ivory"}):
        alone = files("alone", n_jobs=1)
        with eager_helper(monkeypatch) as failures:
            helped = files("helped", n_jobs=2)
    assert failures == []
    assert helped.keys() == alone.keys()
    assert [name for name in alone if helped[name] != alone[name]] == []


def test_drawing_shows_a_bar_on_a_terminal(monkeypatch, capsys, tmp_path):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with drawing_progress(True):
        write_page(tmp_path, "Title", [Section("Section", "", [Plot("empty", "", Figure)])])
    shown = capsys.readouterr().err
    assert "Drawing figures" in shown
    assert "100%" in shown
