import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.similar_drugs import find_similar_drugs

BEST_KNOWN = [3649.79, 6203.34, 7833.17, 8233.13, 8576.24, 8863.29, 9067.06, 9236.36, 9395.34]


def scoreboard_of(data):
    return find_similar_drugs(data, cw.Profiles(data.auc, data.drugs), 0, 1, []).scoreboard


def scores_of(data):
    table = scoreboard_of(data)
    return table.pivot(index="view", columns="metric", values="value")


def test_the_papers_posterior_and_block(ctrp, shared):
    results = cw.analyze(ctrp, preset="paper", k=5, methods=["bayes", "bayes-moe"], n_resamples=2)
    reference = pd.read_csv(shared / "reference/moewishart_k5_labels.csv")
    dof = {"bayes": [6.19, 9.38, 9.88, 10.86, 12.47], "bayes-moe": [6.10, 9.36, 9.84, 10.88, 12.35]}
    for method, expected in dof.items():
        model = results.models[method, 5]
        assert model.dof_ == pytest.approx(expected, abs=0.2)
        assert adjusted_rand_score(reference[method.replace("-", "_")], model.labels_) >= 0.95
    assert results.auc_heatmap.block.shape == (370, 172)
    linked = results.assignments.query("method == 'auc-complete' and k == 5")
    assert linked["cluster"].value_counts().tolist() == [120, 21, 15, 10, 6]


@pytest.mark.parametrize(("k", "best"), list(enumerate([*BEST_KNOWN, 9538.67, 9662.05], 1)))
def test_em_reaches_the_best_known_likelihood(ctrp, k, best):
    model = cw.WishartMixture(k, random_state=0).fit(ctrp.matrices)
    assert model.log_likelihood_ > best - 0.5
    assert np.bincount(model.labels_).min() >= 6


@pytest.mark.parametrize("estimator", [cw.BayesianWishartMixture, cw.BayesianWishartMoE])
def test_ten_seeds_converge_and_agree_in_any_unit(ctrp, estimator):
    covariates = cw.drug_covariates(ctrp.drugs) if estimator.uses_covariates else None
    first = None
    for seed, unit in enumerate([1] * 10 + [1e4, 1e-4]):
        model = estimator(5, n_jobs=2, random_state=seed)
        model.fit(ctrp.matrices * unit, None if covariates is None else covariates * unit)
        first = first or model
        assert model.max_r_hat_ < 1.01
        assert adjusted_rand_score(first.labels_, model.labels_) >= 0.95


def test_the_reanalysis_script_gives_the_committed_report(shared, tmp_path, monkeypatch):
    root = Path(__file__).parents[1]
    monkeypatch.setenv("CTRP_WISHART_DATA", str(shared / "data"))
    script = root / "analyses/ctrp_reanalysis.py"
    subprocess.run([sys.executable, script, tmp_path / "out"], check=True)
    assert (tmp_path / "out/report.html").stat().st_size < 5e6
    results = cw.load_results(tmp_path / "out")
    assert any("baseline" in finding.text for finding in results.findings)
    assert "EGFR" in results.similar("ERLOTINIB")["targets"][0]
    committed = pd.read_csv(root / "reports/ctrp/scoreboard.csv").query("n > 20")
    assert results.scoreboard.query("n > 20")["value"].tolist() == pytest.approx(
        committed["value"].tolist(), abs=0.015
    )


def test_the_plain_views_match_figures_measured_independently(ctrp):
    scores = scores_of(ctrp)
    assert scores["map_target"]["dose_shape"] == pytest.approx(0.08, abs=0.005)
    assert scores["map_target"]["auc_correlation"] == pytest.approx(0.40, abs=0.005)
    assert scores["nearest_target"]["auc_correlation"] == pytest.approx(0.51, abs=0.005)
    assert scores["map_target"]["combined"] >= 0.53
    assert scores["confident_accuracy"]["combined"] >= 0.8


def test_shuffled_annotations_fall_to_chance(ctrp):
    real = scoreboard_of(ctrp).query("view == 'combined'")
    assert (real["low"] > real["chance"]).all()
    labels = ctrp.drugs[["moa", "targets"]].sample(frac=1, random_state=0)
    drugs = ctrp.drugs.assign(**labels.set_axis(ctrp.drugs.index))
    shuffled = scoreboard_of(replace(ctrp, drugs=drugs))
    assert shuffled.query("n > 20").eval("value < chance + 0.05").all()


def test_the_archive_excerpt(shared):
    screen = cw.load_ctrp(shared / "screens/ctrp-excerpt", data_dir=shared / "data")
    assert screen.responses.iloc[0].tolist() == ["1788", "253JBV", 0.0003, 1.099]
    assert screen.auc.loc["253JBV", "1788"] == 14.388


def test_an_archive_takes_its_mechanisms_from_the_data_folder(shared, tmp_path):
    screen = cw.read_screen(shared / "screens/ctrp-excerpt", data_dir=shared / "data")
    assert screen.drugs["moa"].notna().any()
    assert "moa" not in cw.read_screen(shared / "screens/ctrp-excerpt", data_dir=tmp_path).drugs


def test_dietrich(shared):
    folder = shared / "screens/dietrich2018"
    screen = cw.read_screen(
        folder / "dietrich2018_long.csv", drugs=folder / "dietrich2018_drugs.csv"
    )
    data = cw.dose_covariances(screen)
    assert (len(data.drugs), len(cw.dose_covariances(screen, align="rank").drugs)) == (44, 64)
    variances = np.diag(data.matrices[data.drugs.index.get_loc("D_002")])
    assert variances == pytest.approx([0.016798, 0.021101, 0.029660, 0.053473, 0.068439], abs=1e-6)
    precision = scores_of(data)["map_class"]
    assert precision["combined"] > precision["auc_correlation"]


def test_ccle_gdsc_and_prism(shared):
    ccle = cw.read_screen(shared / "screens/ccle/CCLE_NP24.2009_Drug_data_2015.02.24.csv")
    assert len(ccle.responses) == 93251
    assert cw.dose_covariances(ccle).matrices.shape == (24, 8, 8)
    gdsc = cw.read_screen(shared / "screens/gdsc/gdsc_example_raw.csv.gz", where={"SCAN_ID": 2945})
    well = gdsc.responses.query("drug_id == '1003' and dose == 0.1")
    assert well["response"].tolist() == pytest.approx([0.508382], abs=1e-6)
    prism = cw.read_screen(shared / "screens/prism/repurposing-secondary-dose_score.csv")
    assert prism.responses["response"][0] == pytest.approx(2**0.733244270368098)


def test_an_r_list_with_its_drug_table(ctrp, shared):
    folder = shared / "data/ctrp-published"
    data = cw.read_matrices(
        folder / "CTRP_viability_S_list.RData", drugs=folder / "metaData_selected.csv"
    )
    np.testing.assert_allclose(data.matrices, ctrp.matrices)
    assert data.drugs["moa"].tolist() == ctrp.drugs["moa"].tolist()


def test_the_papers_targets_are_ctrps_own(ctrp, shared):
    own = cw.load_reference("ctrp", data_dir=shared / "data").drugs["targets"][ctrp.drugs.index]
    assert ctrp.drugs["targets"].fillna("").tolist() == own.fillna("").tolist()
