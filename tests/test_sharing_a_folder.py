import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from support import cli

import ctrp_wishart as cw
from ctrp_wishart.storage import workbook
from ctrp_wishart.storage.folder import publish_folder, replace_report
from ctrp_wishart.storage.summary import COMPARISON
from ctrp_wishart.storage.tables import write_tables

FORMAT_1 = Path(__file__).parent / "released/format-1"
NAMES = ["007", "SEPT2", "=1+1", "a\x01b", "{=A1}", "1 µM"]


def publish(folder, force=False, draw=lambda draft: None):
    def write_data(draft):
        return {"tables": write_tables(draft, {"matches.csv": pd.DataFrame({"name": NAMES})})}

    return publish_folder(folder, COMPARISON, write_data, draw, force=force)


def test_a_second_run_is_refused_until_the_first_is_killed(tmp_path):
    script = """
import pathlib, sys
from ctrp_wishart.storage.workspace import Workspace
workspace = Workspace(pathlib.Path(sys.argv[1]))
with workspace.locked(), workspace.draft():
    print(flush=True)
    input()
"""
    out = tmp_path / "out"
    command = [sys.executable, "-c", script, out]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        assert "Another run" in cli("demo", "-o", out).stderr
        with pytest.raises(cw.InputError, match="Another run"):
            publish(out)
        first.kill()
    publish(out)
    assert list(tmp_path.iterdir()) == [out]


def test_the_first_run_ends_well_after_a_second_was_refused(tmp_path):
    out = tmp_path / "out"

    def draw_while_another_starts(draft):
        command = [sys.executable, "-m", "ctrp_wishart", "demo", "-o", out, "--force"]
        second = subprocess.run(command, capture_output=True)
        assert second.returncode == 2
        assert b"Another run" in second.stderr

    publish(out, draw=draw_while_another_starts)
    assert (out / "matches.csv").exists()
    assert list(tmp_path.iterdir()) == [out]


def test_litter_blocks_nothing(tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    for force in (False, True):
        for name in (".DS_Store", "._a", "Thumbs.db", "desktop.ini", "~$a.xlsx", ".~lock.a.csv#"):
            (out / name).touch()
        assert (publish(out, force) / "matches.csv").exists()


def test_force_keeps_edited_tables(tmp_path, caplog):
    out = publish(tmp_path / "out")
    publish(out, force=True)
    assert list(tmp_path.iterdir()) == [out]
    for number, name in enumerate(["matches.csv", "results.xlsx"], start=1):
        (out / name).write_text("mine")
        publish(out, force=True)
        assert (tmp_path / f"out.edited-{number}" / name).read_text() == "mine"
        assert f"out.edited-{number}: {name}" in caplog.text


def test_the_workbook_keeps_text_and_continues_long_tables(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS_PER_SHEET", 3)
    book = CalamineWorkbook.from_path(publish(tmp_path / "out") / "results.xlsx")
    assert book.sheet_names == ["matches", "matches (2)"]
    rows = [row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()]
    assert [row[0] for row in rows] == ["name", *NAMES[:3], "name", *NAMES[3:]]


def test_csv_files_stay_plain_utf8(tmp_path):
    written = (publish(tmp_path / "out") / "matches.csv").read_bytes()
    assert written.startswith(b"name")
    assert "1 µM".encode() in written


def test_an_open_file_is_waited_for_and_then_reported(tmp_path, monkeypatch):
    out = publish(tmp_path / "out")
    refusals = [PermissionError()] * 7
    rename = Path.rename

    def refusing(old, new):
        if refusals:
            raise refusals.pop()
        return rename(old, new)

    monkeypatch.setattr(Path, "rename", refusing)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with pytest.raises(cw.InputError, match="open in another program"):
        publish(out, force=True)
    assert (out / "matches.csv").exists()
    assert publish(out, force=True) == out


def test_an_open_report_is_waited_for_and_then_named(tmp_path, monkeypatch):
    out = shutil.copytree(FORMAT_1, tmp_path / "out")
    (out / "report.html").write_text("earlier")
    refusals = [PermissionError()] * 7
    replace = Path.replace

    def refusing(old, new):
        if new.name == "report.html" and refusals:
            raise refusals.pop()
        return replace(old, new)

    def draw(record, draft):
        (draft / "report.html").write_text("later")

    monkeypatch.setattr(Path, "replace", refusing)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    with pytest.raises(cw.InputError, match=r"report\.html .* open in another program"):
        replace_report(out, draw)
    assert (out / "report.html").read_text() == "earlier"
    replace_report(out, draw)
    assert (out / "report.html").read_text() == "later"


def test_the_workbook_of_summaries_holds_the_answers_for_every_drug(screen, tmp_path):
    results = cw.analyze(cw.read_profiles(screen), n_resamples=2)
    book = results.save(tmp_path / "out") / "results.xlsx"
    sheets = pd.read_excel(book, sheet_name=None, engine="calamine", keep_default_na=False)
    related = results.similarity
    assert sheets["drugs"]["name"].tolist() == related.drugs["name"].tolist()
    assert sheets["neighbours"]["rank"].tolist() == [*range(1, 11)] * len(related.drugs)
    assert sheets["targets"]["target"].tolist() == related.targets["target"].tolist()
    assert len(sheets["families"]) == len(related.drugs)
