import inspect
import json
import re
import shutil
import signal
import subprocess
import sys
import time
from dataclasses import fields

import pandas as pd
import pytest
from support import AWKWARD, cli

import ctrp_wishart as cw
from ctrp_wishart.records.transforms import DrugFields, SelectivityFields
from ctrp_wishart.storage import schema
from ctrp_wishart.storage.folder import publish_folder
from ctrp_wishart.storage.summary import COMPARISON
from ctrp_wishart.storage.tables import read_table, write_table


@pytest.fixture
def copy(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "out")


def test_results_come_back_whole_and_hold_no_formula(results, saved):
    loaded = cw.load_results(saved)
    for field in fields(results):
        if isinstance(table := getattr(results, field.name), pd.DataFrame):
            again = getattr(loaded, field.name)
            pd.testing.assert_frame_equal(again, table.reset_index(drop=True), check_dtype=False)
    assert loaded.data.drugs["name"][:6].tolist() == AWKWARD
    assert (loaded.findings, loaded.settings) == (results.findings, results.settings)
    assert not any(",=SUM" in path.read_text(encoding="utf-8") for path in saved.rglob("*.csv"))


def test_only_our_own_files_are_replaced_and_only_by_force(results, copy):
    with pytest.raises(cw.InputError, match="--force"):
        results.save(copy)
    (copy / "figures/mine.txt").write_text("mine")
    with pytest.raises(cw.InputError, match=r"mine\.txt"):
        results.save(copy, force=True)
    (copy / "report.html").unlink()
    assert cli("report", copy).exit_code == 0
    assert (copy / "report.html").exists() and (copy / "figures/mine.txt").exists()


def test_a_comparison_is_ours_to_replace_but_is_no_analysis(tmp_path):
    def write_data(draft):
        (draft / "matches.csv").write_text("drug_id")
        return {"reference": "CTRP"}

    def publish(force):
        def draw(draft):
            (draft / "report.html").write_text("<p>")

        return publish_folder(tmp_path / "out", COMPARISON, write_data, draw, force=force)

    folder = publish(force=False)
    assert json.loads((folder / "summary.json").read_bytes())["reference"] == "CTRP"
    with pytest.raises(cw.InputError, match="--force"):
        publish(force=False)
    assert publish(force=True) == folder
    with pytest.raises(cw.InputError, match="holds a comparison"):
        cw.load_results(folder)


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


def test_damaged_and_newer_folders(copy):
    (copy / "selection.csv").write_text("method")
    assert "selection.csv is damaged" in cli("report", copy).stderr
    summary = copy / "summary.json"
    summary.write_bytes(summary.read_bytes().replace(b'_version": 2', b'_version": 99'))
    assert "Upgrade" in cli("report", copy).stderr


def test_a_failing_disk_leaves_earlier_results_whole(results, copy):
    """The system refuses every write past 20 kB of a file, as a full disk would."""
    script = """
import dataclasses, resource, sys
import ctrp_wishart as cw
results = dataclasses.replace(cw.load_results(sys.argv[1]), command="new")
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
results.save(sys.argv[1], force=True)
"""
    ended = subprocess.run([sys.executable, "-c", script, copy], capture_output=True, text=True)
    assert "File too large" in ended.stderr
    assert cw.load_results(copy).command == results.command
    assert list(copy.parent.iterdir()) == [copy]


def test_a_killed_run_leaves_earlier_results_whole_and_resumes(results, copy):
    arguments = ["demo", "-o", copy, "--force", "--k", "2", "--methods", "em", "--resamples", "2"]
    run = subprocess.Popen([sys.executable, "-m", "ctrp_wishart", *arguments])
    while run.poll() is None and not any(copy.parent.glob("out.partial/*/figures/*")):
        time.sleep(0.02)
    run.kill()
    assert run.wait() == -signal.SIGKILL
    assert cw.load_results(copy).findings == results.findings
    assert "resuming after 1 finished fits" in cli(*arguments).stderr
    assert cw.load_results(copy).shown == {"em": 2}
    assert list(copy.parent.iterdir()) == [copy]


def test_the_typed_keys_are_those_that_are_saved(saved):
    summary = json.loads((saved / "summary.json").read_bytes())
    transforms = json.loads((saved / "data/transforms.json").read_bytes())
    assert set(summary) == set(schema.Summary.__annotations__)
    assert set(summary["settings"]) == set(schema.SettingsEntry.__annotations__)
    assert set(summary["findings"][0]) == set(schema.FindingEntry.__annotations__)
    assert set(summary["source"]) == schema.SourceEntry.__required_keys__
    assert set(transforms["drug"]) == DrugFields.__required_keys__
    assert set(transforms["selectivity"]) == SelectivityFields.__required_keys__


def test_every_kind_of_column_reads_back_unchanged(tmp_path):
    table = pd.DataFrame(
        {
            "bool": [True, False],
            "bool?": pd.array([True, None], dtype="boolean"),
            "int": [-1, 2],
            "int?": pd.array([None, 2], dtype="Int64"),
            "float": [0.1 + 0.2, None],
            "text": ["", "=a\r\nb"],
            "text?": ["NA", None],
        }
    )
    with (tmp_path / "table.csv").open("w", encoding="utf-8", newline="") as file:
        kinds = write_table(table, file)
    assert kinds == list(table.columns)
    pd.testing.assert_frame_equal(read_table(tmp_path / "table.csv", kinds), table)


def test_help_explains_every_column(results):
    for field in fields(results):
        table = getattr(results, field.name)
        # The covariates' names depend on the data.
        if isinstance(table, pd.DataFrame) and field.name != "covariates":
            pattern = rf"^{field.name} : .*\n((?: .*\n|\n)+)"
            [entry] = re.findall(pattern, inspect.getdoc(cw.Results), flags=re.MULTILINE)
            assert [name for name in table if f"``{name}``" not in entry] == [], field.name
