from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import logm
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import average_precision_score

import ctrp_wishart as cw
from ctrp_wishart.evaluation.scoreboard import scoreboard
from ctrp_wishart.similarity.correlation import correlation_view
from ctrp_wishart.similarity.dose_shape import dose_shape_view
from ctrp_wishart.similarity.kernels import damped
from ctrp_wishart.similarity.neighbours import neighbour_table, ranking
from ctrp_wishart.similarity.views import drug_similarity


def similarity_of(data):
    return drug_similarity(data.auc, data.drugs, curves=data.curves, matrices=data.matrices)


@pytest.fixture(scope="module")
def data(screen):
    return cw.dose_covariances(screen)


def subset(data, order):
    parts = {"matrices": data.matrices[order], "curves": data.curves[order]}
    return replace(data, drugs=data.drugs.iloc[order], auc=data.auc.iloc[:, order], **parts)


@pytest.mark.parametrize("seed", range(3))
def test_scores_depend_on_neither_order_nor_units_nor_annotations(data, seed):
    rng = np.random.default_rng(seed)
    order, unit = rng.permutation(len(data.drugs)), rng.lognormal(0, 3)
    changed = subset(data, order)
    changed = replace(
        changed,
        matrices=changed.matrices * unit**2,
        curves=changed.curves * unit,
        auc=changed.auc * unit + 1,
        drugs=changed.drugs.drop(columns=["moa", "targets"]),
    )
    before, after = similarity_of(data).views, similarity_of(changed).views
    for view, scores in before.items():
        np.testing.assert_allclose(after[view], scores[np.ix_(order, order)], atol=1e-8)


@pytest.mark.parametrize("n", [3, 11, 12, 40])
def test_gaps_and_few_drugs_give_finite_symmetric_scores(data, n):
    few = subset(data, np.arange(n))
    auc = few.auc.mask(np.random.default_rng(n).random(few.auc.shape) < 0.6)
    auc.iloc[:, 1] = np.nan
    drugs = few.drugs.assign(smiles=few.drugs["smiles"].mask(np.arange(n) == 5))
    scores = similarity_of(replace(few, auc=auc, drugs=drugs)).views["combined"]
    np.testing.assert_allclose(scores, scores.T, atol=1e-12)
    np.testing.assert_allclose(np.diag(scores), 1)
    assert np.abs(scores).max() < 1 + 1e-9


def test_precision_equals_scikit_learns_and_selectivity_finds_planted_targets(data):
    similarity, targets = similarity_of(data), data.drugs["targets"].to_numpy()
    expected = []
    for drug, scores in enumerate(similarity.views["selectivity"]):
        is_related = np.delete(targets == targets[drug], drug)
        if is_related.any():
            expected.append(average_precision_score(is_related, np.delete(scores, drug)))
    table = scoreboard(similarity, data.drugs, 0).set_index(["view", "metric"])
    row = table.loc[("selectivity", "map_target"), :]
    assert row["value"] == pytest.approx(np.mean(expected)) and row["low"] > 3 * row["chance"]


def test_a_table_alone_pairs_drugs_despite_general_sensitivity():
    rng = np.random.default_rng(0)
    general = 3 * rng.normal(size=(200, 1))
    pairs = np.repeat(rng.normal(size=(200, 10)), 2, axis=1)
    values = pd.DataFrame(general + pairs + 0.5 * rng.normal(size=(200, 20)))
    drugs = pd.DataFrame(index=values.columns)
    similarity = drug_similarity(values, drugs)
    assert list(similarity.views) == ["auc_correlation", "selectivity", "combined"]

    nearest = neighbour_table(similarity, drugs, 1)
    partners = np.arange(20).reshape(10, 2)[:, ::-1].ravel()
    assert nearest["neighbour_id"].tolist() == partners.tolist()
    assert nearest["dose_shape"].isna().all()
    assert (nearest["shared_samples"] == 200).all()
    assert np.median(similarity.views["auc_correlation"]) > 0.8
    assert abs(np.median(similarity.views["selectivity"])) < 0.15


def test_whole_curves_need_no_covariances(data):
    curves = np.nan_to_num(data.curves, nan=1)
    matrices = np.array([np.cov(each, rowvar=False) for each in curves])
    alone = drug_similarity(data.auc, data.drugs, curves=curves)
    both = drug_similarity(data.auc, data.drugs, curves=curves, matrices=matrices)
    np.testing.assert_allclose(alone.views["selectivity"], both.views["selectivity"], atol=1e-9)


def test_a_drug_without_curves_is_compared_by_its_values(data):
    curves = data.curves.copy()
    curves[0] = np.nan
    scores = drug_similarity(data.auc, data.drugs, curves=curves).views["selectivity"]
    complete = drug_similarity(data.auc, data.drugs, curves=data.curves).views["selectivity"]
    assert np.corrcoef(scores[0, 1:], complete[0, 1:])[0, 1] > 0.8


def test_matrices_alone_are_enough_but_nothing_is_not(data):
    similarity = drug_similarity(None, data.drugs, matrices=data.matrices)
    assert list(similarity.views) == ["dose_shape", "structure", "combined"]
    assert similarity.shared_samples is None
    with pytest.raises(cw.InputError, match="needs responses"):
        drug_similarity(None, data.drugs)


def test_dose_shape_follows_scipys_matrix_logarithm(data):
    matrices = data.matrices[:6]
    distances = pdist([logm(matrix).ravel() for matrix in matrices])
    expected = np.exp(-squareform(distances) / np.median(distances))
    np.testing.assert_allclose(dose_shape_view(matrices), expected)


def test_a_correlation_over_too_few_samples_counts_as_none():
    values = pd.DataFrame({"a": [1, 2, 3, 4], "b": [1, 3, 2, 4], "c": [1, 2, np.nan, np.nan]})
    assert correlation_view(values)[0] == pytest.approx([1, 0.8, 0])


def test_damping_equals_its_closed_form():
    kernel = np.corrcoef(np.random.default_rng(0).normal(size=(6, 20)))
    expected = kernel @ np.linalg.inv(kernel + 2 * np.eye(6))
    deviations = np.sqrt(np.diag(expected))
    np.testing.assert_allclose(damped(kernel, knee=2), expected / np.outer(deviations, deviations))


def test_unknown_scores_rank_last_and_no_drug_is_its_own_neighbour():
    scores = np.array([[1, np.nan, -5], [np.nan, 1, 1], [-5, 1, 1]])
    assert ranking(scores).tolist() == [[2, 1], [2, 0], [1, 0]]
