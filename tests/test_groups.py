"""Groups against one cloud, the check of the spread, and the families, on known truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm, toeplitz
from scipy.stats import invwishart, wishart
from support import cli

import ctrp_wishart as cw
from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.stages import stability_by_k
from ctrp_wishart.analysis.stages.covariates import learn_covariates
from ctrp_wishart.analysis.stages.fits import fit_models
from ctrp_wishart.analysis.stages.groups import compare_with_one_cloud
from ctrp_wishart.evaluation.spread import check_spread
from ctrp_wishart.models import families
from ctrp_wishart.records.settings import FAMILIES, Settings
from ctrp_wishart.study import design

SETTINGS = Settings("default", {"em": list(range(2, 12))}, 0, "none", "drug", 4, 2000, 1000, 20)
# Drugs and doses, down to fewer drugs than a matrix has entries.
SHAPES = [(200, 5), (44, 5), (100, 2), (24, 8)]


def gaussian_cloud(seed):
    """Long along the overall size, as real screens are."""
    n, p = SHAPES[seed % len(SHAPES)]
    rng = np.random.default_rng(seed)
    noise = rng.normal(0, 0.15, (n, p, p))
    sizes = rng.normal(0, 1, (n, 1, 1)) * np.eye(p)
    return expm(np.diag(np.linspace(-2, 0, p)) + sizes + noise + noise.transpose(0, 2, 1))


def one_wishart(seed):
    n, p = SHAPES[seed % len(SHAPES)]
    return wishart(p + 4, toeplitz(0.6 ** np.arange(p))).rvs(n, random_state=seed)


def papers_design(seed):
    truth = (design.WEIGHTS, design.DOF[8], design.SCALES[8])
    return cw.simulate_mixture(200, *truth, random_state=seed)[0]


def as_data(matrices):
    ids = pd.Index([f"d{number}" for number in range(len(matrices))], name="drug_id")
    doses = np.arange(1.0, matrices.shape[1] + 1)
    return cw.DrugCovariances(matrices, doses, pd.DataFrame({"name": ids}, index=ids))


def quick_analysis(matrices, **options):
    return cw.analyze(as_data(matrices), methods=["em"], n_resamples=3, n_jobs=1, **options)


@pytest.mark.parametrize(
    ("draw", "truth"), [(gaussian_cloud, False), (one_wishart, False), (papers_design, True)]
)
def test_the_verdict_is_right_nineteen_times_in_twenty(draw, truth):
    n_right = 0
    for seed in range(20):
        matrices = draw(seed)
        groups = compare_with_one_cloud(matrices, 2, SETTINGS, Fitter(matrices))
        n_right += groups.supported is truth
    assert n_right >= 19


def test_ctrp_gets_one_k_from_five_seeds(ctrp, monkeypatch):
    # The cloud's column takes no part in the recommendation.
    monkeypatch.setattr(stability_by_k, "measure_cloud_stability", lambda *_: np.nan)
    fitter = Fitter(ctrp.matrices, n_jobs=2)
    covariates = learn_covariates(ctrp, "none", "drug")
    recommended = set()
    for seed in range(5):
        settings = replace(SETTINGS, seed=seed)
        fits = fit_models(covariates, settings, fitter)
        by_k = stability_by_k.measure_stability_by_k(ctrp, fits, {}, settings, fitter)
        recommended.add(by_k.recommended_k)
    assert len(recommended) == 1


def test_ctrp_matches_densities_measured_independently(ctrp):
    groups = compare_with_one_cloud(ctrp.matrices, 6, SETTINGS, Fitter(ctrp.matrices))
    found = groups.table.set_index(["model", "k"])["log_density"]
    assert found["log-gaussian", 1] == pytest.approx(9836, rel=0.01)
    assert found["wishart", 6] == pytest.approx(8622, rel=0.015)
    assert found["inverse-wishart", 6] == pytest.approx(8993, rel=0.015)
    assert not groups.supported


def test_slices_of_a_cloud_are_not_called_stable():
    results = quick_analysis(gaussian_cloud(0), k=2)
    assert results.groups_supported is False
    assert "slice a continuum" in repr(results)
    assert "stable" not in repr(results)
    [row] = results.stability.to_dict("records")
    assert row["one_cloud"] == pytest.approx(row["stability"], abs=0.2)


@pytest.mark.parametrize("k", [1, 2, 3, 8])
def test_groups_are_found_whatever_k_is_given(k):
    results = quick_analysis(papers_design(0), k=k)
    assert results.groups_supported is True
    assert "The data support groups" in repr(results)
    assert "slice a continuum" not in repr(results)
    assert k in results.held_out["k"].tolist()


def test_real_groups_are_counted_and_outlast_the_clouds_slices():
    results = quick_analysis(papers_design(1), k=range(2, 6))
    [row] = results.stability.query("recommended").to_dict("records")
    assert row["k"] == design.TRUE_K
    assert row["stability"] > row["one_cloud"] + 0.2
    assert "The Wishart family predicts" in repr(results)
    assert "too sure" not in repr(results)


@pytest.mark.parametrize("n_drugs", [3, 4, 7])
def test_the_fewest_drugs_get_a_verdict(n_drugs):
    results = quick_analysis(one_wishart(0)[:n_drugs])
    assert results.groups_supported is False


def test_true_mixtures_pass_the_check_of_spread():
    rng = np.random.default_rng(0)
    checks = []
    for seed in range(20):
        matrices = papers_design(seed)
        model = cw.WishartMixture(3, n_init=1, random_state=0).fit(matrices)
        checks.append(check_spread(model, matrices, None, rng))
    assert sum(check.passed for check in checks) >= 19
    assert np.mean([check.observed for check in checks]) == pytest.approx(1, abs=0.04)


def test_ctrp_fails_the_check_of_spread(ctrp):
    model = cw.BayesianWishartMixture(6, n_chains=1, n_draws=200, random_state=0)
    check = check_spread(model.fit(ctrp.matrices), ctrp.matrices, None, np.random.default_rng(0))
    assert check[:3] == pytest.approx((1.68, 0.93, 1.07), abs=0.04)
    assert not check.passed


def test_too_wide_a_spread_points_to_each_drugs_stability():
    results = quick_analysis(gaussian_cloud(0), k=2)
    [finding] = [each for each in results.findings if "too sure" in each.text]
    assert finding.caution
    assert "each drug's stability" in finding.text


def test_the_settings_name_every_family():
    assert tuple(family.name for family in families.FAMILIES) == FAMILIES


def test_the_inverse_wishart_goes_through_a_whole_run(tmp_path):
    # With so few degrees of freedom, the first cluster has no mean.
    heavy = invwishart(3.5, np.eye(3)).rvs(60, random_state=0)
    light = invwishart(30, 3000 * toeplitz([1, 0.8, 0.6])).rvs(60, random_state=1)
    np.save(tmp_path / "matrices.npy", np.concatenate([heavy, light]))
    flags = ["--k", 2, "--draws", 100, "--resamples", 3, "--family", "inverse-wishart"]
    assert cli("run", tmp_path / "matrices.npy", "-o", tmp_path / "out", *flags).exit_code == 0

    results = cw.load_results(tmp_path / "out")
    assert "--family inverse-wishart" in results.command
    assert {model.family for model in results.models.values()} == {"inverse-wishart"}
    assert results.groups_supported is True
    assert results.spread_check["passed"].all()
    assert results.drug_stability["stability"].mean() > 0.95
    assert "The inverse Wishart family predicts" in repr(results)
    assert not results.clusters["description"].str.contains("nan").any()
    assert "Groups or one cloud" in (tmp_path / "out/report.html").read_text(encoding="utf-8")

    centre = np.linalg.inv(np.linalg.inv(light).mean(axis=0))
    placed = cw.assign(results, as_data(np.array([centre, 1e-6 * np.eye(3)]))).table
    assert placed["unlike_any_cluster"].tolist() == [False, True]
