from ctrp_wishart.analysis.stages.criteria import select_by_criteria


def test_each_method_selects_the_planted_k_at_the_edge_of_the_range(fits):
    criteria = select_by_criteria(fits)
    assert criteria.selected == {"em": 2, "em-moe": 2, "bayes": 2, "bayes-moe": 2}
    assert criteria.table["at_edge"].tolist() == [False, True] * 4
    assert any(note.startswith("em-moe: K = 2 is at the edge") for note in criteria.notes)


def test_only_samplers_have_an_elpd(fits):
    table = select_by_criteria(fits).table
    assert set(table.dropna(subset="elpd_loo")["method"]) == {"bayes", "bayes-moe"}
