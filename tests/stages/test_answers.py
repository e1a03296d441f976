from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from scipy.stats import false_discovery_control, mannwhitneyu

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages import answers
from ctrp_wishart.evaluation.drug_map import drug_map
from ctrp_wishart.evaluation.hypotheses import target_hypotheses
from ctrp_wishart.evaluation.sensitivity import lineage_tests, rank_tests, specific_responses
from ctrp_wishart.storage.folder import write_folder

SAMPLES = pd.Index([f"line {i}" for i in range(200)], name="sample")
LINEAGES = pd.Series(np.repeat(["blood", "skin", "lung", "stroma", "bowel"], 40), index=SAMPLES)


def noise(n_drugs):
    values = np.random.default_rng(0).normal(size=(len(SAMPLES), n_drugs))
    return pd.DataFrame(values, SAMPLES, [f"d{i}" for i in range(n_drugs)])


@pytest.fixture(scope="module")
def analysed():
    """Blood responds to all but d1, and stroma resists them. d0, d2 and d3 hit skin."""
    values = noise(40)
    toxic = values.columns.drop("d1")
    general = np.random.default_rng(1).normal(size=len(SAMPLES))
    general += 2 * (LINEAGES == "stroma") - 2 * (LINEAGES == "blood")
    values[toxic] = values[toxic].add(general, axis=0)
    values.loc[LINEAGES == "skin", ["d0", "d2", "d3"]] -= 5
    drugs = pd.DataFrame({"name": values.columns}, index=values.columns.rename("drug_id"))
    drugs["targets"] = pd.Series({"d0": "BRAF", "d2": "BRAF", "d3": "BRAF"})
    drugs["targets"] = drugs["targets"].fillna("own " + drugs["name"])
    profiles = cw.Profiles(values, drugs, samples=LINEAGES.to_frame("lineage"))
    return cw.analyze(profiles, n_resamples=2)


def test_rank_tests_agree_with_scipy_despite_ties_and_gaps():
    values = noise(3).round()
    values = values.mask(np.random.default_rng(2).random(values.shape) < 0.2)
    lineages = LINEAGES.mask(LINEAGES == "bowel")
    table = rank_tests(values, lineages)
    assert len(table) == 3 * 4
    for row in table.itertuples():
        known = values.loc[lineages.notna(), row.drug_id].dropna()
        inside = lineages[known.index] == row.lineage
        test = mannwhitneyu(known[inside], known[~inside], alternative="less")
        assert row.n == inside.sum()
        assert row.p_value == pytest.approx(test.pvalue)
        assert row.effect == pytest.approx(1 - test.statistic / inside.sum() / (~inside).sum())


def test_shuffled_lineages_are_found_at_the_stated_rate():
    values = noise(2000)
    shuffled = LINEAGES.sample(frac=1, random_state=0).set_axis(SAMPLES)
    table = lineage_tests(values, specific_responses(values), shuffled)
    assert (table["p_value"] < 0.05).mean() == pytest.approx(0.05, abs=0.01)
    assert (table.groupby("drug_id")["q_value"].min() < 0.05).mean() < 0.06
    one = table[table["drug_id"] == "d7"]
    assert one["q_value"].tolist() == pytest.approx(false_discovery_control(one["p_value"]))


def test_a_drugs_lineages_tell_of_that_drug(analysed):
    found = analysed.sensitive_lineages.query("q_value < 0.05")
    assert found.query("lineage == 'skin'")["drug_id"].tolist() == ["d0", "d2", "d3"]
    assert "stroma" not in found["lineage"].tolist()
    as_measured = rank_tests(analysed.profiles.values, LINEAGES)
    assert len(as_measured.query("lineage == 'blood' and p_value < 0.01")) > 30
    assert len(found.query("lineage == 'blood'")) < 5


def test_sensitive_samples_keep_their_measured_values(analysed):
    rows = analysed.sensitive_samples.query("drug_id == 'd0'")
    assert rows["rank"].tolist() == list(range(1, 11))
    assert rows["z"].is_monotonic_increasing
    assert set(rows["lineage"]) == {"skin"}
    assert rows["value"].tolist() == analysed.profiles.values.loc[rows["sample"], "d0"].tolist()


def test_a_constant_drug_is_not_tested():
    values = noise(12).assign(d0=0.1)
    table = lineage_tests(values, specific_responses(values), LINEAGES)
    assert set(table["drug_id"]) == set(values.columns) - {"d0"}


@pytest.mark.parametrize(("n_recognised", "is_used"), [(200, True), (60, False)])
def test_depmap_gives_lineages_if_it_knows_most_samples(
    analysed, monkeypatch, n_recognised, is_used
):
    described = LINEAGES.head(n_recognised).to_frame("lineage")
    monkeypatch.setattr(answers, "describe_samples", lambda names: described)
    profiles = replace(analysed.profiles, samples=None)
    results = answers.with_answers(replace(analysed, profiles=profiles, sensitive_lineages=None))
    assert (results.sensitive_lineages is not None) is is_used
    assert ("sensitive_lineages" in results.skipped) is not is_used
    assert any("DepMap" in note for note in results.notes) is is_used


def test_lineages_of_one_sample_each_are_skipped(analysed):
    profiles = replace(analysed.profiles, samples=SAMPLES.to_frame(name="lineage"))
    results = answers.with_answers(replace(analysed, profiles=profiles))
    assert "No lineage has 5" in results.skipped["sensitive_lineages"]


@pytest.mark.parametrize("n_drugs", [3, 12, 150])
def test_families_lie_together_on_the_map(n_drugs):
    rng = np.random.default_rng(0)
    family = np.arange(n_drugs) // 3
    features = rng.normal(size=(n_drugs, 30))[family] + rng.normal(0, 0.3, (n_drugs, 30))
    ids = pd.Index([f"d{i}" for i in range(n_drugs)])
    scores = pd.DataFrame(np.corrcoef(features), ids.rename("drug_id"), ids.rename("neighbour_id"))
    pairs = scores.stack().rename("score").reset_index().query("drug_id != neighbour_id")
    nearest = pairs.sort_values("score").groupby("drug_id").tail(50)
    table = drug_map(nearest, ids, seed=0)
    points = table[["x", "y"]].to_numpy()
    assert ((points >= 0) & (points <= 1)).all()
    closest = cdist(points, points).argsort(axis=1)[:, 1]
    assert (family[closest] == family).mean() > 0.9
    pd.testing.assert_frame_equal(table, drug_map(nearest, ids, seed=0))


def test_hypotheses_are_confident_targets_that_the_annotation_lacks():
    ids = ["unknown", "wrong", "right", "second", "unsure"]
    drugs = pd.DataFrame({"name": ids, "targets": [None, "B; C", "A", "B", None]}, index=ids)
    calls = [
        ("unknown", 1, "A", 0.8),
        ("wrong", 1, "A", 0.9),
        ("wrong", 2, "B", 0.3),
        ("right", 1, "A", 0.9),
        ("second", 1, "A", 0.9),
        ("second", 2, "B", 0.85),
        ("unsure", 1, "A", 0.79),
    ]
    targets = pd.DataFrame(calls, columns=["drug_id", "rank", "target", "probability"])
    table = target_hypotheses(targets.assign(evidence="right"), drugs)
    assert table.to_numpy().tolist() == [
        ["wrong", "wrong", "contradicts", "B;C", "A", 0.9, "right"],
        ["unknown", "unknown", "new", "", "A", 0.8, "right"],
    ]


def test_the_findings_name_a_familys_drugs_and_target(analysed):
    assert any("BRAF (d0, d2, d3)" in each.text for each in analysed.findings if each.lead)


def test_the_answers_are_saved(analysed, tmp_path):
    loaded = cw.load_results(write_folder(analysed, tmp_path / "out", lambda *_: None))
    assert loaded.findings == analysed.findings
    for name in ("drug_map", "hypotheses", "sensitive_samples", "sensitive_lineages"):
        saved = getattr(analysed, name)
        pd.testing.assert_frame_equal(getattr(loaded, name), saved, check_dtype=False)
