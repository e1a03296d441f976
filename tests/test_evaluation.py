from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy.stats import fisher_exact
from sklearn import metrics
from sklearn.kernel_ridge import KernelRidge

import ctrp_wishart as cw
from ctrp_wishart.evaluation.agreement import agreement_table
from ctrp_wishart.evaluation.families import family_table, family_targets
from ctrp_wishart.evaluation.kernel_ridge import scored_folds
from ctrp_wishart.evaluation.meaning import cluster_enrichment, describe_dose_shape
from ctrp_wishart.evaluation.mechanisms import class_probabilities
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


@pytest.mark.parametrize("own_class", [-1, 0, 1, 2])
def test_a_drugs_own_class_never_reaches_its_prediction(own_class):
    points = np.random.default_rng(0).normal(size=(40, 5))
    codes = np.r_[-1, points[1:, 0] > 0]
    before = class_probabilities(np.corrcoef(points), codes)
    after = class_probabilities(np.corrcoef(points), np.r_[own_class, codes[1:]])
    np.testing.assert_allclose(after[0, :2], before[0], atol=1e-6)
    assert np.allclose(after[:, :2], before) == (own_class == -1)


def test_left_out_scores_equal_refits_by_scikit_learn():
    rng = np.random.default_rng(0)
    kernel = np.corrcoef(rng.normal(size=(25, 12)))
    labels = (rng.random((25, 3)) < 0.4).astype(float)
    known = np.flatnonzero(labels.any(axis=1))

    def refit(drug, pool):
        train = np.setdiff1d(pool, [drug])
        model = KernelRidge(alpha=0.5, kernel="precomputed")
        model.fit(kernel[np.ix_(train, train)], labels[train])
        return model.predict(kernel[np.ix_([drug], train)])[0]

    folds = list(scored_folds(kernel, labels))
    assert sorted(np.concatenate([fold.drugs for fold in folds])) == list(range(25))
    for fold in folds:
        np.testing.assert_allclose(fold.scores, [refit(d, known) for d in fold.drugs], atol=1e-6)
        rest = np.setdiff1d(known, fold.drugs)
        np.testing.assert_allclose(fold.example_scores, [refit(d, rest) for d in rest], atol=1e-6)


def test_families_stability_and_targets_by_hand():
    drugs = pd.DataFrame({"targets": ["A", "A;B", "A", "B", None, "C"]}, index=list("uvwxyz"))
    labels = np.array([0, 0, 0, 1, 1, 2])
    families = family_table(labels, [labels, np.array([0, 0, 1, 1, 1, 1])], drugs.index)
    assert families["family"].tolist() == [1, 1, 1, 2, 2, pd.NA]
    np.testing.assert_allclose(families["stability"], [5 / 6] * 3 + [3 / 4] * 2 + [np.nan])

    table = family_targets(families, drugs)
    assert table[["family", "target"]].to_numpy().tolist() == [[1, "A"], [1, "B"], [2, "B"]]
    p_value = fisher_exact([[3, 0], [0, 2]], alternative="greater").pvalue
    assert table["p_value"][0] == pytest.approx(p_value)
    assert table["q_value"][0] == pytest.approx(4 * p_value)  # Two families, two shared targets.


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
    chance = scoreboard(similarity, drugs).set_index("metric")["chance"]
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
