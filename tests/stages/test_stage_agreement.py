import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.analysis.stages.agreement import compare_with_annotations


def test_all_are_scored_and_the_shown_are_tested_for_enrichment(planted, truth):
    in_turn = pd.Series(np.arange(len(truth)) % 3, truth.index)
    clusterings = {("em", 2): truth, ("em", 3): in_turn}
    block = planted.auc.iloc[:, 3:15]
    agreement = compare_with_annotations(planted.drugs, clusterings, {"em": 2}, block, seed=0)

    ari = agreement.scores.query("metric == 'ari'").set_index(["drug_set", "k"])
    assert ari.loc[("all", 3), "value"] == pytest.approx(adjusted_rand_score(truth, in_turn))
    assert ari.loc[("complete-auc", 2), "n"] == 12
    enriched = agreement.enrichment.query("kind == 'mechanism' and q_value < 0.05")
    assert set(agreement.enrichment["k"]) == {2}
    assert dict(zip(enriched["term"], enriched["cluster"], strict=True)) == {"low": 1, "high": 2}


def test_without_annotations_both_are_skipped(bare, truth):
    agreement = compare_with_annotations(bare.drugs, {("em", 2): truth}, {"em": 2}, None, seed=0)
    assert agreement.scores is None
    assert set(agreement.skipped) == {"agreement", "enrichment"}
