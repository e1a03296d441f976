import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import QUICK, cli

import ctrp_wishart as cw
from ctrp_wishart.analysis import fitting


def test_planted_classes_are_found(results):
    assert (
        results.agreement.query("method == 'bayes' and k == 4 and metric == 'ari'")["value"].min()
        > 0.9
    )
    assert "simulated" in results.findings[0].text


def test_a_run_resumes_from_its_finished_fits(screen, tmp_path, monkeypatch):
    options = QUICK | {"methods": ["em", "bayes"], "checkpoints": tmp_path}
    first = cw.analyze(screen, **options)
    monkeypatch.setattr(fitting, "fit_with_loo", lambda *_: pytest.fail("Fitted again."))
    pd.testing.assert_frame_equal(cw.analyze(screen, **options).selection, first.selection)


@pytest.mark.parametrize("method", ["bayes", "em-moe"])
def test_assign(results, screen, saved, method):
    table = cw.assign(cw.load_results(saved), screen, method=method).table
    np.testing.assert_array_equal(table["cluster"] - 1, results.models[method, 4].labels_)
    assert not table[["unlike_any_cluster", "other_scale"]].any(axis=None)
    percent = replace(screen, responses=screen.responses.eval("response = 100 * response"))
    assert cw.assign(results, percent).table[["unlike_any_cluster", "other_scale"]].all(axis=None)


def test_commands_on_a_bare_screen(screen, saved, tmp_path):
    screen.responses.query("dose > 5").to_csv(file := tmp_path / "screen.csv", index=False)
    assert "--align rank" in cli("inspect", file).stdout
    assert (
        cli("run", file, "-o", tmp_path / "out", "--k", "2", "--methods", "em,em-moe").exit_code
        == 0
    )
    bare = cw.load_results(tmp_path / "out")
    assert {"em-moe", "agreement", "mechanisms"} <= set(bare.skipped)
    assert bare.command.endswith("out --k 2 --methods em,em-moe")
    assert cli("assign", tmp_path / "out", file).stdout.startswith("drug_id,name,cluster")
    assert "Likely mechanism" in cli("similar", saved, "sim-010").stdout
    misspelt = cli("similar", saved, "lapachon")
    assert misspelt.exit_code == 2 and "β-lapachone" in misspelt.stderr


def test_demo(tmp_path):
    assert "simulated" in cli("demo", "-o", tmp_path / "out", "--k", "1", "--draws", "100").stdout


def test_help_does_not_import_the_scientific_stack():
    script = "import sys, ctrp_wishart.cli; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_new_screen_script(screen, tmp_path):
    few = screen.responses.query("dose > 5 and drug_id in ['1', '2', '3', '5', '6', '7']")
    few.to_csv(tmp_path / "screen.csv", index=False)
    script = Path(__file__).parents[1] / "analyses/new_screen.py"
    subprocess.run([sys.executable, script, "screen.csv", "out"], cwd=tmp_path, check=True)
    assert len(cw.load_results(tmp_path / "out").data.drugs) == 6
