"""Commands import and read only what they need, and never read an edited table."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import cli

import ctrp_wishart as cw
from ctrp_wishart.storage.folder import replace_report
from ctrp_wishart.storage.lookup import read_lookup

FORMAT_1 = Path(__file__).parent / "released/format-1"
RUN_SIMILAR = """
import runpy
try:
    runpy.run_module("ctrp_wishart", run_name="__main__")
except SystemExit as stop:
    assert not stop.code
"""


@pytest.fixture(params=["format 1", "format 2"])
def folder(request, tmp_path):
    source = FORMAT_1 if request.param == "format 1" else request.getfixturevalue("saved")
    return shutil.copytree(source, tmp_path / "out")


def first_drug(folder):
    return read_lookup(folder).all_drugs.index[0]


def save_as_excel_does(path):
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b",", b";"))


def modules_after(script, *arguments):
    command = [sys.executable, "-c", f"{script}\nimport sys; print(*sys.modules)", *arguments]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    return set(output.splitlines()[-1].decode().split())


def test_similar_imports_no_slow_library(folder):
    modules = modules_after(RUN_SIMILAR, "similar", folder, first_drug(folder))
    assert "ctrp_wishart.cli.similar_text" in modules
    assert not modules & {"numba", "sklearn", "scipy", "rdkit", "xarray", "matplotlib"}


def test_compare_imports_no_model():
    modules = modules_after("import ctrp_wishart as cw; cw.compare")
    assert "ctrp_wishart.storage.folder" in modules
    assert not modules & {"numba", "ctrp_wishart.models.base"}


def test_a_lookup_answers_as_the_whole_results_do(folder):
    lookup = read_lookup(folder)
    whole = cw.load_results(folder)
    drug = first_drug(folder)
    pd.testing.assert_frame_equal(lookup.all_drugs, whole.all_drugs)
    pd.testing.assert_frame_equal(lookup.all_mechanisms, whole.all_mechanisms)
    pd.testing.assert_frame_equal(lookup.similar(drug), whole.similar(drug))
    pd.testing.assert_frame_equal(lookup.likely_targets(drug), whole.likely_targets(drug))


def test_an_edited_table_stops_only_what_needs_it(folder):
    drug = first_drug(folder)
    answer = cli("similar", folder, drug).stdout
    neighbours = cw.load_results(folder).neighbours

    save_as_excel_does(folder / "neighbours.csv")
    pd.testing.assert_frame_equal(cw.load_results(folder).neighbours, neighbours)

    save_as_excel_does(folder / "assignments.csv")
    drawn = []
    replace_report(folder, lambda record, draft: drawn.append(record))
    assert drawn[0].assignments.empty
    pd.testing.assert_frame_equal(drawn[0].neighbours, neighbours)
    with pytest.raises(cw.InputError, match=r"assignments\.csv .* edited\. Restore"):
        cw.load_results(folder)

    save_as_excel_does(folder / "selection.csv")
    assert "selection.csv is damaged or was edited" in cli("report", folder).stderr
    assert "Nearest drugs" in answer
    assert cli("similar", folder, drug).stdout == answer

    save_as_excel_does(folder / "drugs.csv")
    assert "drugs.csv is damaged or was edited" in cli("similar", folder, drug).stderr
