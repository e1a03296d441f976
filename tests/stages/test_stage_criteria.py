import numpy as np
import pandas as pd

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.criteria import select_by_criteria
from ctrp_wishart.study import design


def test_each_method_selects_the_planted_k_at_the_edge_of_the_range(fits):
    criteria = select_by_criteria(fits)
    assert criteria.selected == {"em": 2, "em-moe": 2, "bayes": 2, "bayes-moe": 2}
    assert criteria.table["at_edge"].tolist() == [False, True] * 4
    assert any(note.startswith("em-moe: K = 2 is at the edge") for note in criteria.notes)


def test_only_samplers_have_an_elpd(fits):
    table = select_by_criteria(fits).table
    assert set(table.dropna(subset="elpd_loo")["method"]) == {"bayes", "bayes-moe"}


def test_the_papers_preset_takes_the_papers_rule():
    truth = (design.WEIGHTS, design.DOF[2], design.SCALES[2])
    matrices, _ = cw.simulate_mixture(500, *truth, random_state=0)
    ids = pd.Index([f"d{number}" for number in range(500)], name="drug_id")
    data = cw.DrugCovariances(matrices, np.array([0.1, 1]), pd.DataFrame({"name": ids}, index=ids))
    chosen = {}
    for preset in ("default", "paper"):
        results = cw.analyze(data, k=[2, 3], methods=["em"], preset=preset, n_resamples=1)
        chosen[preset] = results.selection.query("selected")["k"].item()
    # These clusters overlap, which ICL punishes.
    assert chosen == {"default": 3, "paper": 2}
