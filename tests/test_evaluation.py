from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

import ctrp_wishart as cw
from ctrp_wishart.evaluation.agreement import agreement_table
from ctrp_wishart.evaluation.kernel_ridge import out_of_fold
from ctrp_wishart.evaluation.meaning import cluster_enrichment, describe_dose_shape
from ctrp_wishart.evaluation.scoreboard import scoreboard
from ctrp_wishart.evaluation.stability import cluster_and_drug_stability
from ctrp_wishart.similarity.views import Similarity


def test_purity_and_its_inverse():
    assert cw.purity("aabbcc", [0, 0, 0, 0, 1, 1]) == pytest.approx(4 / 6)
    assert cw.inverse_purity("aabbcc", [0, 0, 0, 0, 1, 1]) == 1


@pytest.mark.parametrize("seed", range(3))
def test_agreement_equals_scikit_learns(seed):
    classes, labels = map(pd.Series, np.random.default_rng(seed).integers(4, size=(2, 50)))
    table = agreement_table(classes, {("m", 4): labels}, {"all": classes.index}, 0).set_index(
        "metric"
    )
    assert table["value"]["ami"] == pytest.approx(
        metrics.adjusted_mutual_info_score(classes, labels)
    )
    assert table["value"]["ari"] == pytest.approx(metrics.adjusted_rand_score(classes, labels))
    assert table["chance"]["ami"] == pytest.approx(0, abs=0.01)


def test_a_drugs_own_annotation_never_reaches_its_prediction():
    points = np.random.default_rng(0).normal(size=(40, 5))
    codes = (points[:, 0] > 0).astype(int)
    changed = np.r_[1 - codes[0], codes[1:]]
    before, after = (
        out_of_fold(points @ points.T, c, np.random.default_rng(0)) for c in (codes, changed)
    )
    np.testing.assert_allclose(before[0], after[0])
    assert not np.allclose(before, after)


def test_enrichment_and_stability_by_hand():
    table = cluster_enrichment(pd.Series([1, 1, 1, 2, 2, 2]), pd.DataFrame({"moa": list("aaabbb")}))
    assert table["p_value"].tolist() == pytest.approx([1 / 20, 1 / 20])
    clusters, drugs = cluster_and_drug_stability(np.array([0, 0, 0, 1]), [np.array([1, 1, 0, 0])])
    assert clusters.tolist() == pytest.approx([2 / 3, 1 / 2]) and drugs.tolist() == [1, 1, 0, 1]


@pytest.mark.parametrize(
    ("classes", "clusters"), [("ab", [0]), ("", []), (["a", None], [0, 1]), ("ab", [0, np.nan])]
)
def test_purity_refuses_unpaired_and_missing_labels(classes, clusters):
    with pytest.raises(cw.InputError, match="one class and one cluster"):
        cw.purity(classes, clusters)


def test_the_chance_of_precision_is_its_mean_over_every_ranking():
    drugs = pd.DataFrame({"targets": list("aaabcd")})
    similarity = Similarity({"combined": np.eye(6)}, shared_samples=None)
    chance = scoreboard(similarity, drugs, 0).set_index("metric")["chance"]
    orders = set(permutations([1, 1, 0, 0, 0]))
    precisions = [metrics.average_precision_score(hits, [5, 4, 3, 2, 1]) for hits in orders]
    assert chance["map_target"] == pytest.approx(np.mean(precisions))
    assert chance["nearest_target"] == pytest.approx(2 / 5)


def test_dose_shape_in_words():
    assert describe_dose_shape(np.array([[1, 1], [1, 4]]), ["low", "high"]) == (
        "Samples differ most at high (2.0 times as much as at low), "
        "and their order changes most between low and high (correlation 0.50)."
    )
    steady = describe_dose_shape(np.array([[1, 0.99], [0.99, 1]]), ["low", "high"])
    assert "about equally at every dose, and their order barely changes" in steady
