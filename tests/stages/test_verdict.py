from dataclasses import replace

import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.analysis.verdict import findings


@pytest.fixture(scope="module")
def analysed(planted):
    return cw.analyze(planted, k=2, methods=["em"], n_resamples=2)


def finding_on(results, words):
    [finding] = [each for each in findings(results) if words in each.text]
    return finding


def ami_table(*rows):
    table = pd.DataFrame(rows, columns=["method", "value", "p_value"])
    return table.assign(k=2, drug_set="all", n=18, metric="ami")


@pytest.mark.parametrize(
    ("ami", "p_value", "words", "caution"),
    [
        (0.6, 0.001, "mechanisms better than chance (score 0.60", False),
        (0.1, 0.001, "better than chance, but weakly", True),
        (0.3, 0.2, "no better than chance", True),
    ],
)
def test_agreement_in_words(analysed, ami, p_value, words, caution):
    results = replace(analysed, agreement=ami_table(("em", ami, p_value)))
    assert finding_on(results, words).caution is caution


def test_the_best_baseline_is_named_if_it_wins(analysed):
    table = ami_table(("em", 0.3, 0), ("auc-complete", 0.4, 0), ("auc-correlation", 0.5, 0))
    assert "(AUC correlation)" in finding_on(replace(analysed, agreement=table), "baseline").text
    assert not any("baseline" in finding.text for finding in findings(analysed))


@pytest.mark.parametrize(
    ("difference", "se", "converged", "helps"),
    [(10, 2, True, True), (10, 6, True, False), (3, 1, True, False), (10, 2, False, False)],
)
def test_a_gain_must_be_clear(analysed, difference, se, converged, helps):
    row = {"covariates": "drug", "elpd_difference": difference, "se": se, "converged": converged}
    results = replace(analysed, covariate_gain=pd.DataFrame([row]).assign(n_high_pareto_k=0))
    assert ("helps to" in finding_on(results, "to predict").text) is helps


def test_a_high_pareto_k_is_never_a_gain(analysed):
    row = {"covariates": "drug", "elpd_difference": 12, "se": 2, "converged": True}
    results = replace(analysed, covariate_gain=pd.DataFrame([row]).assign(n_high_pareto_k=3))
    finding = finding_on(results, "high Pareto k for 3")
    assert finding.caution
    assert "helps" not in finding.text


def test_unstable_clusters_are_a_caution(analysed):
    assert not finding_on(analysed, "2 clusters are stable").caution
    results = replace(analysed, stability=analysed.stability.assign(stability=0.5))
    assert finding_on(results, "2 clusters are not stable").caution
