import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import cli

import ctrp_wishart as cw
from ctrp_wishart.storage.folder import read_profiles_of

RELEASED = Path(__file__).parent / "released"


@pytest.mark.parametrize("name", ["format-1", "format-2/screen"])
def test_results_and_models_of_every_release_open(name):
    results = cw.load_results(RELEASED / name)
    assert len(results.shown) == 4 and len(results.similar("SIM-001")) == 10
    for method, k in results.shown.items():
        saved = results.assignments.query(f"method == {method!r} and k == {k}")
        placed = cw.assign(results, results.data, method=method).table
        np.testing.assert_allclose(placed["probability"], saved["probability"], atol=1e-9)
        assert placed["cluster"].tolist() == saved["cluster"].tolist()
    assert np.isfinite(results.model.loo().elpd) and len(results.model.summary())


@pytest.mark.parametrize("name", ["format-2/screen", "format-2/summaries"])
def test_similarity_opens_as_its_files_say(name):
    results = cw.load_results(RELEASED / name)
    assert results.has_clusters == name.endswith("screen")
    saved = pd.read_csv(RELEASED / name / "similarity/targets.csv").query("drug_id == 1")
    assert results.likely_targets("SIM-001")["target"].tolist() == saved["target"].tolist() != []
    assert results.similarity.families["drug_id"].tolist() == list(results.profiles.values)
    assert read_profiles_of(RELEASED / name).values.shape == (24, 17)


def test_format_1_has_no_similarity_and_lends_its_auc_as_profiles():
    results = cw.load_results(RELEASED / "format-1")
    assert results.similarity is None and results.likely_targets("SIM-001").empty
    pd.testing.assert_frame_equal(read_profiles_of(RELEASED / "format-1").values, results.data.auc)
    assert "Nearest drugs" in cli("similar", RELEASED / "format-1", "SIM-001").stdout


def test_format_1_can_be_saved_again_with_a_report(tmp_path):
    copy = shutil.copytree(RELEASED / "format-1", tmp_path / "out")
    results = cw.load_results(copy)
    again = cw.load_results(results.save(copy, force=True))
    pd.testing.assert_frame_equal(again.nearest, results.nearest)
    assert "SIM-001" in (copy / "report.html").read_text(encoding="utf-8")
