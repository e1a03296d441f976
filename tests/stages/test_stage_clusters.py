import pandas as pd
import pytest

from ctrp_wishart.analysis.stages.clusters import describe_clusters
from ctrp_wishart.analysis.stages.shown import Shown


@pytest.fixture
def shown(fits):
    return Shown({"em-moe": 2, "bayes": 2}, "bayes", fits.models)


def test_only_the_primary_clusters_have_a_stability(planted, shown):
    clusters = describe_clusters(planted, shown, pd.Series([0.9, 0.7])).clusters
    assert clusters["size"].tolist() == [9] * 4
    assert clusters.dropna()[["method", "cluster", "stability"]].to_numpy().tolist() == [
        ["bayes", 1, 0.9],
        ["bayes", 2, 0.7],
    ]


def test_em_gives_estimates_and_samplers_give_intervals(planted, shown, fits):
    parameters = describe_clusters(planted, shown, None).parameters
    slope = parameters.query("method == 'em-moe' and term == 'hint'")
    assert slope["mean"].item() == fits.models["em-moe", 2].coef_[0, 0]
    assert set(parameters.dropna(subset="low")["method"]) == {"bayes"}


def test_example_curves_are_the_measured_ones(planted, shown):
    curves = describe_clusters(planted, shown, None).example_curves
    assert curves.groupby("cluster")["drug_id"].nunique().to_dict() == {1: 1, 2: 1}
    for row in curves.itertuples():
        drug = planted.drugs.index.get_loc(row.drug_id)
        sample = planted.auc.index.get_loc(row.sample)
        dose = planted.doses.tolist().index(row.dose)
        assert row.response == planted.curves[drug, sample, dose]


def test_bare_matrices_have_no_curves(bare, shown):
    described = describe_clusters(bare, shown, None)
    assert described.example_curves is None
    assert list(described.skipped) == ["example_curves"]
