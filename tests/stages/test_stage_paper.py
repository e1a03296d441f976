from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import hypergeom

import ctrp_wishart as cw
from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.stages.fits import Fits, fit_models
from ctrp_wishart.analysis.stages.paper import compare_with_paper
from ctrp_wishart.analysis.stages.paper_fits import fit_as_in_paper
from ctrp_wishart.analysis.stages.paper_named_drugs import chance_of_sharing, named_drug_table
from ctrp_wishart.analysis.stages.paper_parameters import match_components
from ctrp_wishart.analysis.stages.paper_published import PARAMETERS
from ctrp_wishart.report.blocks import Plot
from ctrp_wishart.report.sections import paper
from ctrp_wishart.storage.layout import read_contents, write_contents


def test_the_papers_fit_is_repeated_with_its_own_prior(planted, fits, settings, fitter):
    data = replace(planted, source=cw.Source(format="ctrp-published"))
    one_sampler = replace(settings, ks={"bayes": [2]})
    table = compare_with_paper(data, fits, data.auc, one_sampler, fitter).table

    model = cw.BayesianWishartMixture(
        5,
        prior=cw.Prior.paper(),
        n_chains=2,
        n_draws=999,
        n_warmup=100,
        random_state=0,
    ).fit(data.matrices)
    ours = table.set_index("paper")["ours"]
    assert list(ours.index) == ["370 × 172", "10.9 and 12.4", "9700.2", "0.480"]
    assert ours["370 × 172"] == "60 × 18"
    assert ours["9700.2"] == f"{model.loo().elpd:.1f}"


def test_other_screens_are_not_compared(planted, fits, settings, fitter):
    comparison = compare_with_paper(planted, fits, planted.auc, settings, fitter)
    assert comparison.table is None
    assert "published CTRP matrices only" in comparison.skipped["paper_comparison"]


def test_only_fits_with_the_papers_prior_are_reused(planted, covariates, fits, settings, fitter):
    default = replace(settings, ks={"em": [1, 2], "bayes": [2]})
    models = fit_as_in_paper(planted.drugs, fits, default, fitter)
    assert list(models) == [("em", 2), ("bayes", 2), ("bayes", 5)]
    assert models["em", 2] is fits.models["em", 2]
    assert models["bayes", 2] is not fits.models["bayes", 2]

    preset = replace(default, preset="paper")
    preset_fits = fit_models(covariates, preset, fitter)
    models = fit_as_in_paper(planted.drugs, preset_fits, preset, fitter)
    assert models["bayes", 2] is preset_fits.models["bayes", 2]


def test_the_chance_of_a_majority_is_a_sum_of_hypergeometric_tails():
    sizes = np.array([14, 41, 150, 142, 27])
    tail = chance_of_sharing(sizes, 7)
    for m in range(4, 8):  # No two clusters can each hold a majority.
        assert tail[m] == pytest.approx(hypergeom.sf(m - 1, sizes.sum(), sizes, 7).sum())


def test_the_chance_of_sharing_agrees_with_enumeration():
    sizes = np.array([4, 0, 3, 2, 1])
    labels = np.repeat(range(len(sizes)), sizes)
    most = np.array([np.bincount(drawn).max() for drawn in combinations(labels, 4)])
    assert chance_of_sharing(sizes, 4) == pytest.approx([np.mean(most >= m) for m in range(5)])


def test_absent_drugs_are_listed_and_a_false_statement_fails():
    names = pd.Series(["vorinostat", "belinostat", "a", "b"])
    model = SimpleNamespace(labels_=np.array([0, 0, 1, 1]), dof_=np.ones(2))
    checks = named_drug_table(names, {"bayes": model}).set_index("group")
    hdac = checks.loc["HDAC inhibitors"]
    assert hdac["missing"] == "entinostat"
    assert hdac["p_value"] == pytest.approx(2 / 6)
    assert hdac["chance"] == pytest.approx(8 / 6)
    assert hdac["verdict"] == "Does not hold: all in one cluster, but chance could explain that."
    assert checks.loc["Antimetabolites", "verdict"].startswith("Cannot be checked")


def test_components_are_matched_by_the_intervals_not_the_rounded_means():
    draws = {"dof": np.array([[12.4, 9.4, 10.8]]), "first_scale": np.array([[0.23, 0.3, 0.255]])}
    assert match_components(PARAMETERS["bayes-moe"], draws) == [2, 0]


@pytest.fixture(scope="module")
def comparison(ctrp, settings):
    """With no fit to reuse, so that the stage makes its own."""
    preset = replace(settings, preset="paper", ks={"bayes": [3], "bayes-moe": [3]}, n_warmup=200)
    no_fits = Fits(models={}, mixtures={}, skipped={})
    return compare_with_paper(ctrp, no_fits, ctrp.auc, preset, Fitter(ctrp.matrices))


def test_the_papers_cells_are_reproduced(comparison):
    elpd = comparison.selection.query("criterion == 'elpd_loo'")
    assert elpd["k"].tolist() == [3, 5, 3, 5]
    expected = elpd["paper_corrected"].fillna(elpd["paper"])
    assert expected.tolist() == pytest.approx([7152.1, 7480.5, 7158.1, 7463.4], abs=0.1)
    assert elpd["ours"].tolist() == pytest.approx(expected.tolist(), abs=12)

    estimates = comparison.parameters.dropna(subset="paper_low")
    assert len(estimates) == 12
    assert estimates["ours"].between(estimates["paper_low"], estimates["paper_high"]).all()

    checks = comparison.named_drugs.query("method == 'bayes-moe'")
    assert checks["most_together"].tolist() == [7, 4, 2, 3]
    assert (checks["missing"] == "").all()


def test_the_comparison_is_saved_and_drawn(comparison, results, tmp_path):
    names = ["selection", "parameters", "purity", "named_drugs", "scales", "traces"]
    tables = {f"paper_{name}": getattr(comparison, name) for name in names}
    data = replace(results.data, source=cw.Source(format="ctrp-published"))
    saved = replace(results, data=data, paper_comparison=comparison.table, **tables)
    record = read_contents(tmp_path, write_contents(saved, tmp_path))
    for field, table in tables.items():
        pd.testing.assert_frame_equal(getattr(record, field), table)

    blocks = paper.section(record).blocks
    figures = {block.name: block.draw() for block in blocks if isinstance(block, Plot)}
    heatmaps = [image for axis in figures["paper_scales"].axes for image in axis.images]
    assert len(heatmaps) == 5
    assert len({image.get_clim() for image in heatmaps}) == 1
    for method in ["bayes", "bayes-moe"]:
        assert [len(axis.lines) for axis in figures[f"paper_traces_{method}"].axes] == [2, 8, 8, 8]
