import errno
import os
import shutil
import subprocess
import sys
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from playwright.sync_api import sync_playwright

import ctrp_wishart as cw
from ctrp_wishart.analysis import fitting
from ctrp_wishart.cli import main
from ctrp_wishart.data.simulated import write_simulated_archive
from ctrp_wishart.storage import folder as storage

AWKWARD = ["<script>alert(1)</script>", "=SUM(A1)", "$x_1$ $\\oops$", "β-lapachone", "NA", "'007"]
QUICK = {"k": [3, 4], "n_draws": 200, "n_warmup": 200, "n_resamples": 3}


def cli(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def screen(tmp_path_factory):
    path = write_simulated_archive(tmp_path_factory.mktemp("data") / "a.zip", n_drugs=42)
    screen = cw.load_ctrp(path)
    screen.drugs.loc[screen.drugs.index[:6], "name"] = AWKWARD
    screen.drugs["moa"] = screen.drugs["moa"].replace("Planted: potent", AWKWARD[2])
    return screen


@pytest.fixture(scope="module")
def results(screen):
    return cw.analyze(screen, **QUICK)


@pytest.fixture(scope="module")
def saved(results, tmp_path_factory):
    return results.save(tmp_path_factory.mktemp("results") / "out")


@pytest.fixture
def copy(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "out")


def test_planted_classes_are_found(results):
    assert (
        results.agreement.query("method == 'bayes' and k == 4 and metric == 'ari'")["value"].min()
        > 0.9
    )
    assert "simulated" in results.findings[0].text


def test_results_come_back_whole_and_hold_no_formula(results, saved):
    loaded = cw.load_results(saved)
    for field in fields(results):
        if isinstance(table := getattr(results, field.name), pd.DataFrame):
            again = getattr(loaded, field.name)
            pd.testing.assert_frame_equal(again, table.reset_index(drop=True), check_dtype=False)
    assert loaded.data.drugs["name"][:6].tolist() == AWKWARD
    assert (loaded.findings, loaded.settings) == (results.findings, results.settings)
    assert not any(",=SUM" in path.read_text(encoding="utf-8") for path in saved.rglob("*.csv"))


def test_the_report_in_chromium(saved):
    if not (chromium := shutil.which("chromium")) and not os.environ.get("CI"):
        pytest.skip("Chromium is not on PATH.")
    with sync_playwright() as playwright:
        page, troubles = playwright.chromium.launch(executable_path=chromium).new_page(), []
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda trouble: troubles.append(trouble))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or troubles.append(r))
        page.goto((saved / "report.html").as_uri())
        page.click("#drug-table th:nth-child(2) button")
        clusters = page.locator("#drug-table td:nth-child(2)").all_inner_texts()
        assert clusters == sorted(clusters) and len(clusters) == 40
        page.fill("#search", "<SCRIPT")
        page.click("#drug-table tbody button")
        assert page.inner_text("#card h3") == AWKWARD[0]
        assert page.locator("#card svg line").count() > 5 and not troubles


def test_only_our_own_files_are_replaced_and_only_by_force(results, copy):
    with pytest.raises(cw.InputError, match="--force"):
        results.save(copy)
    (copy / "figures/mine.txt").write_text("mine")
    with pytest.raises(cw.InputError, match=r"mine\.txt"):
        results.save(copy, force=True)
    (copy / "report.html").unlink()
    assert cli("report", copy).exit_code == 0
    assert (copy / "report.html").exists() and (copy / "figures/mine.txt").exists()


def test_a_full_disk_leaves_earlier_results_whole(results, copy, monkeypatch):
    def fill_disk(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(storage, "_draw", fill_disk)
    with pytest.raises(OSError, match="No space"):
        replace(results, command="new").save(copy, force=True)
    assert cw.load_results(copy).command == results.command
    assert list(copy.parent.iterdir()) == [copy]


def test_dying_between_the_two_renames_leaves_earlier_results_whole(results, copy):
    script = """
import os, pathlib, sys
from ctrp_wishart.storage.workspace import Workspace
pathlib.Path.rename = lambda old, new: (os.rename(old, new), os._exit(9))
workspace = Workspace(pathlib.Path(sys.argv[1]))
with workspace.draft() as draft:
    workspace.publish(draft)
"""
    assert subprocess.run([sys.executable, "-c", script, copy]).returncode == 9
    assert cw.load_results(copy).findings == results.findings


def test_a_run_resumes_from_its_finished_fits(screen, tmp_path, monkeypatch):
    options = QUICK | {"methods": ["em", "bayes"], "checkpoints": tmp_path}
    first = cw.analyze(screen, **options)
    monkeypatch.setattr(fitting, "fit_with_loo", lambda *_: pytest.fail("Fitted again."))
    pd.testing.assert_frame_equal(cw.analyze(screen, **options).selection, first.selection)


def test_damaged_and_newer_folders(copy):
    (copy / "selection.csv").write_text("method")
    assert "selection.csv is damaged" in cli("report", copy).stderr
    summary = copy / "summary.json"
    summary.write_bytes(summary.read_bytes().replace(b'_version": 1', b'_version": 99'))
    assert "Upgrade" in cli("report", copy).stderr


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
