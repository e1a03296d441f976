import numpy as np
import pandas as pd
import pytest
from rdkit import Chem, DataStructs
from rdkit.Chem import rdFingerprintGenerator
from scipy.cluster.hierarchy import fcluster
from scipy.linalg import logm
from scipy.spatial.distance import pdist, squareform
from sklearn.metrics import adjusted_rand_score, average_precision_score

import ctrp_wishart as cw
from ctrp_wishart.data.structures import structure_similarity
from ctrp_wishart.evaluation.scoreboard import scoreboard
from ctrp_wishart.similarity.correlation import correlation_view
from ctrp_wishart.similarity.dose_shape import dose_shape_view
from ctrp_wishart.similarity.families import cut_among, drug_tree
from ctrp_wishart.similarity.kernels import as_kernel, blended_with_neighbours, damped_products
from ctrp_wishart.similarity.neighbours import highest_first, neighbour_table
from ctrp_wishart.similarity.views import ProfileScorer, Similarity, matrix_similarity


def similarity_of(values, drugs=None):
    drugs = pd.DataFrame(index=values.columns) if drugs is None else drugs
    return ProfileScorer(values, drugs).similarity()


def with_unit_diagonal(matrix):
    deviations = np.sqrt(np.diag(matrix))
    return matrix / np.outer(deviations, deviations)


@pytest.fixture(scope="module")
def data(screen):
    return cw.dose_covariances(screen)


@pytest.mark.parametrize("seed", range(3))
def test_scores_depend_on_neither_order_nor_units_nor_annotations(data, seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(data.drugs))
    values = data.auc.iloc[:, order].sample(frac=1, random_state=seed)
    values = values * rng.lognormal(0, 3, len(order)) + 1
    after = similarity_of(values, data.drugs.iloc[order].drop(columns=["moa", "targets"]))
    for view, scores in similarity_of(data.auc, data.drugs).views.items():
        np.testing.assert_allclose(after.views[view], scores[np.ix_(order, order)], atol=1e-8)


@pytest.mark.parametrize("n", [3, 11, 12, 40])
def test_gaps_and_few_drugs_give_a_kernel(data, n):
    auc = data.auc.iloc[:, :n]
    auc = auc.mask(np.random.default_rng(n).random(auc.shape) < 0.6)
    auc.iloc[:, 1] = np.nan
    drugs = data.drugs[:n].assign(smiles=data.drugs["smiles"][:n].mask(np.arange(n) == 5))
    scores = similarity_of(auc, drugs).views["combined"]
    np.testing.assert_allclose(scores, scores.T, atol=1e-12)
    np.testing.assert_allclose(np.diag(scores), 1)
    assert np.linalg.eigvalsh(scores).min() > -1e-9


def test_constant_censored_and_barely_measured_drugs_do_not_pair():
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(200, 20)))
    values[[0, 1]] = 0.1
    values[[2, 3]] = 10.0
    values.loc[7, [2, 3]] = 1.0
    values.loc[3:, [4, 5]] = np.nan
    values[5] = values[4]
    values[7] = values[6]
    scores = similarity_of(values).views["combined"]
    assert not scores[0, 1:].any()
    assert scores[2, 3] < 0.25
    assert scores[4, 5] < 0.1
    assert scores[6, 7] > 0.7


def test_precision_equals_scikit_learns_and_selectivity_finds_planted_targets(data):
    similarity = similarity_of(data.auc, data.drugs)
    targets = data.drugs["targets"].to_numpy()
    expected = []
    for drug, scores in enumerate(similarity.views["selectivity"]):
        is_related = np.delete(targets == targets[drug], drug)
        if is_related.any():
            expected.append(average_precision_score(is_related, np.delete(scores, drug)))
    table = scoreboard(similarity, data.drugs).set_index(["view", "metric"])
    row = table.loc[("selectivity", "map_target"), :]
    assert row["value"] == pytest.approx(np.mean(expected))
    assert row["low"] > 3 * row["chance"]


def test_a_table_alone_pairs_drugs_despite_general_sensitivity():
    rng = np.random.default_rng(0)
    general = 3 * rng.normal(size=(200, 1))
    pairs = np.repeat(rng.normal(size=(200, 10)), 2, axis=1)
    values = pd.DataFrame(general + pairs + 0.5 * rng.normal(size=(200, 20)))
    similarity = similarity_of(values)
    assert list(similarity.views) == ["auc_correlation", "selectivity", "combined"]

    nearest = neighbour_table(similarity, pd.DataFrame(index=values.columns), 1)
    partners = np.arange(20).reshape(10, 2)[:, ::-1].ravel()
    assert nearest["neighbour_id"].tolist() == partners.tolist()
    assert nearest["dose_shape"].isna().all()
    assert (nearest["shared_samples"] == 200).all()
    assert np.median(similarity.views["auc_correlation"]) > 0.8
    assert abs(np.median(similarity.views["selectivity"])) < 0.15


def test_matrices_alone_are_enough(data):
    similarity = matrix_similarity(data.matrices, data.drugs)
    assert list(similarity.views) == ["dose_shape", "structure", "combined"]
    assert similarity.shared_samples is None


def test_dose_shape_follows_scipys_matrix_logarithm(data):
    matrices = data.matrices[:6]
    distances = pdist([logm(matrix).ravel() for matrix in matrices])
    expected = np.exp(-squareform(distances) / np.median(distances))
    np.testing.assert_allclose(dose_shape_view(matrices), expected)


def test_structure_equals_rdkits_tanimoto(data):
    smiles = [*data.drugs["smiles"], "C", "CCCCCCCCCCCCCCCCCCO", "c1ccccc1N"]
    molecules = [Chem.MolFromSmiles(text) for text in smiles]
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=4096)
    atom_pairs = rdFingerprintGenerator.GetAtomPairGenerator(fpSize=4096)
    expected = []
    for fingerprint in (morgan.GetFingerprint, atom_pairs.GetCountFingerprint):
        prints = [fingerprint(molecule) for molecule in molecules]
        expected.append([DataStructs.BulkTanimotoSimilarity(each, prints) for each in prints])
    scores = structure_similarity([*smiles, "not a molecule"])
    np.testing.assert_allclose(scores[:-1, :-1], np.mean(expected, axis=0))
    assert np.isnan(scores[-1]).all()


def test_correlation_equals_that_of_pandas():
    rng = np.random.default_rng(0)
    values = pd.DataFrame(rng.normal(1e4, 1, (300, 8))).mask(rng.random((300, 8)) < 0.4)
    np.testing.assert_allclose(correlation_view(values), values.corr(), atol=1e-9)


def test_a_correlation_over_too_few_samples_counts_as_none():
    values = pd.DataFrame({"a": [1, 2, 3, 4], "b": [1, 3, 2, 4], "c": [1, 2, np.nan, np.nan]})
    assert correlation_view(values)[0] == pytest.approx([1, 0.8, 0])


@pytest.mark.parametrize("shape", [(20, 6), (6, 20)])
def test_damping_equals_its_definition_from_either_side(shape):
    features = np.random.default_rng(0).normal(size=shape)
    eigenvalues, vectors = np.linalg.eigh(features.T @ features)
    expected = vectors * (eigenvalues / (eigenvalues + 2)) @ vectors.T
    np.testing.assert_allclose(damped_products(features, knee=2), with_unit_diagonal(expected))


def test_diffusion_equals_its_dense_form():
    kernel = np.corrcoef(np.random.default_rng(0).normal(size=(30, 20)))
    others = kernel - 9 * np.eye(30)
    blend = np.eye(30) + 2 * np.maximum(others - np.sort(others)[:, [-11]], 0)
    expected = with_unit_diagonal(blend @ kernel @ blend.T)
    np.testing.assert_allclose(blended_with_neighbours(kernel), expected)


def test_the_nearest_kernel_loses_only_negative_eigenvalues():
    scores = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
    expected = np.linalg.eigvalsh(scores).clip(0)
    np.testing.assert_allclose(np.linalg.eigvalsh(as_kernel(scores)), expected, atol=1e-12)


@pytest.mark.parametrize("n", [0, 1, 4, 12, 20])
def test_a_partial_sort_equals_a_stable_one_despite_ties(n):
    scores = np.random.default_rng(n).integers(4, size=(30, 12)).astype(float)
    expected = np.argsort(-scores, kind="stable")[:, :n]
    np.testing.assert_array_equal(highest_first(scores, n), expected)


def test_unknown_scores_rank_last_and_no_drug_is_its_own_neighbour():
    scores = np.array([[1, np.nan, -5], [np.nan, 1, 1], [-5, 1, 1]])
    table = neighbour_table(Similarity({"combined": scores}, None), pd.DataFrame(index=range(3)), 9)
    assert table["neighbour_id"].tolist() == [2, 1, 2, 0, 1, 0]


def test_a_cut_among_some_drugs_is_a_cut_of_the_whole_tree():
    rng = np.random.default_rng(0)
    tree = drug_tree(np.corrcoef(rng.normal(size=(30, 10))))
    chosen = rng.permutation(30)[:12]
    whole_cuts = [fcluster(tree, k, "maxclust")[chosen] for k in range(1, 31)]
    cuts = cut_among(tree, chosen, range(1, 15))
    assert list(cuts) == list(range(1, 13))
    for k, labels in cuts.items():
        assert set(labels) == set(range(k))
        assert any(adjusted_rand_score(labels, whole) == 1 for whole in whole_cuts)
