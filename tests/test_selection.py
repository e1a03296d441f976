"""The choice of K, on hand-made criteria and on the paper's design."""

import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.models.selection import choose_k
from ctrp_wishart.models.selection_rules import RULES, decide, k_of_highest_elpd
from ctrp_wishart.study import design

KS = [2, 3, 4, 5]


def em_table(**changes):
    columns = {"bic": [30, 20, 10, 40], "icl": [35, 30, 50, 60]}
    return pd.DataFrame(columns | {"converged": True, "collapsed": False} | changes, index=KS)


def bayes_table(elpd, **changes):
    columns = {"elpd_loo": elpd, "difference_se": 1.0, "converged": True, "n_high_pareto_k": 0}
    table = pd.DataFrame(columns | changes, index=KS)
    table["elpd_difference"] = table["elpd_loo"] - table["elpd_loo"][k_of_highest_elpd(table)]
    return table


def test_em_follows_bic_and_the_paper_the_smaller_choice():
    assert decide(em_table(), "default").k == 4
    assert decide(em_table(), "paper").k == 3
    assert decide(em_table(collapsed=[False, False, True, False]), "default").k == 3


def test_ties_in_elpd_go_to_the_smaller_k_by_default_alone():
    elpd = [-9, -3, 0, -1]
    assert decide(bayes_table(elpd), "default").k == 3
    assert decide(bayes_table(elpd, difference_se=10.0), "default").k == 2
    assert decide(bayes_table(elpd), "paper").k == 4


@pytest.mark.parametrize("rule", RULES)
def test_a_fit_that_has_not_converged_is_passed_over(rule):
    converged = [True, True, False, False]
    for table in (em_table(converged=converged), bayes_table([0, 9, 50, 0], converged=converged)):
        decision = decide(table, rule)
        assert (decision.k, decision.at_edge, decision.converged) == (3, True, True)
        assert "not converged: K = 4, 5" in decision.notes[0]


def test_a_choice_without_a_converged_fit_is_marked():
    decision = decide(bayes_table([0, 9, 50, 0], converged=False), "default")
    assert (decision.k, decision.at_edge, decision.converged) == (4, False, False)
    assert "provisional" in decision.notes[0]


def test_high_pareto_k_are_marked_in_the_bar_too():
    decision = decide(bayes_table([-9, -3, 0, -1], n_high_pareto_k=[1, 0, 7, 1]), "default")
    (note,) = decision.notes
    assert note.startswith("At K = 4, Pareto k exceeds 0.7 for 7 ")


def test_an_unknown_rule_is_refused():
    with pytest.raises(cw.InputError, match="default, paper"):
        choose_k({}, rule="aic")


@pytest.mark.filterwarnings("ignore::ctrp_wishart.errors.FitWarning")
def test_the_default_finds_the_three_components_of_the_papers_design():
    truth = design.WEIGHTS, design.DOF[2], design.SCALES[2]
    estimator = cw.WishartMixture(n_init=2, patience=3, tol=1e-7, random_state=0)
    chosen = []
    for seed in range(20):
        matrices, _ = cw.simulate_mixture(500, *truth, random_state=seed)
        chosen.append(cw.select_k(estimator, matrices, ks=KS).k)
    assert chosen.count(3) >= 18
