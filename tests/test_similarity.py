from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import average_precision_score

import ctrp_wishart as cw
from ctrp_wishart.evaluation.scoreboard import scoreboard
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
    expected = [
        average_precision_score(np.delete(targets == own, at), np.delete(scores, at))
        for at, (own, scores) in enumerate(
            zip(targets, similarity.views["selectivity"], strict=True)
        )
        if (targets == own).sum() > 1
    ]
    table = scoreboard(similarity, data.drugs, 0).set_index(["view", "metric"])
    row = table.loc[("selectivity", "map_target"), :]
    assert row["value"] == pytest.approx(np.mean(expected)) and row["low"] > 3 * row["chance"]
