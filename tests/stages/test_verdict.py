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


def test_few_findings_lead_and_the_doubts_about_input_and_fit_are_among_them(analysed, monkeypatch):
    monkeypatch.setattr(analysed.model, "warnings_", ["It stopped early."])
    source = replace(analysed.data.source, warnings=("The doses look odd.",))
    results = replace(analysed, data=replace(analysed.data, source=source))
    assert finding_on(results, "stopped early").lead
    assert finding_on(results, "look odd").lead
    assert not finding_on(results, "Resampling recommends").lead
    assert sum(each.lead for each in findings(analysed)) <= 8


@pytest.mark.parametrize(
    ("supported", "stability", "words", "caution"),
    [
        (True, 0.9, "better than a continuum", False),
        (True, 0.5, "change when the data are resampled", True),
        (False, 0.9, "nothing shows these to be real groups", True),
    ],
)
def test_the_leading_sentence_on_clusters_carries_the_doubt(
    analysed, supported, stability, words, caution
):
    table = analysed.stability.assign(stability=stability)
    finding = finding_on(replace(analysed, groups_supported=supported, stability=table), words)
    assert (finding.lead, finding.caution) == (True, caution)
