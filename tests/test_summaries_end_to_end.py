"""Analyses in which some or all drugs have a profile but no covariance."""

import json
import re
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from support import cli

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.answers import with_answers
from ctrp_wishart.analysis.stages.inputs import prepare_inputs
from ctrp_wishart.analysis.verdict import findings
from ctrp_wishart.storage.folder import read_profiles_of

TARGETS = ["EGFR", "BRAF", "MDM2", "HDAC1"]
GROUP_SIZE = 6
QUICK_EM = {"k": 2, "methods": ["em"], "n_resamples": 2}


@pytest.fixture(scope="module")
def auc():
    """Samples × drugs. The drugs of a group are named after the target that they share."""
    rng = np.random.default_rng(0)
    effects = np.repeat(rng.normal(size=(120, len(TARGETS))), GROUP_SIZE, axis=1)
    values = 0.6 + 0.08 * (effects + rng.normal(0, 0.5, effects.shape))
    names = [f"{target}-{number}" for target in TARGETS for number in range(GROUP_SIZE)]
    return pd.DataFrame(values, [f"line {number}" for number in range(120)], names)


@pytest.fixture(scope="module")
def auc_file(auc, tmp_path_factory):
    path = tmp_path_factory.mktemp("summaries") / "auc.csv"
    long = auc.rename_axis("cell_line").reset_index()
    long.melt("cell_line", var_name="drug", value_name="AUC").to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def bare_folder(auc_file):
    folder = auc_file.parent / "out"
    ran = cli("run", auc_file, "-o", folder, "--resamples", "3")
    assert ran.exit_code == 0, ran.output
    return folder


@pytest.fixture(scope="module")
def annotated(auc):
    targets = [None, *(name.partition("-")[0] for name in auc.columns[1:])]
    ids = pd.Index([f"id{number}" for number in range(auc.shape[1])], name="drug_id")
    drugs = pd.DataFrame({"name": auc.columns, "targets": targets, "moa": targets}, index=ids)
    return cw.analyze(cw.Profiles(auc.set_axis(ids, axis="columns"), drugs), n_resamples=3)


def cards_of(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    embedded = re.search(r'<script id="explorer-data"[^>]*>(.*?)</script>', page).group(1)
    return json.loads(embedded)["drugs"]


def test_summaries_without_a_drug_table_give_the_planted_families(bare_folder):
    results = cw.load_results(bare_folder)
    families = results.similarity.families.join(results.all_drugs["name"], on="drug_id")
    planted = families["name"].str.partition("-")[0]
    assert cw.purity(planted, families["family"]) == 1
    assert cw.inverse_purity(planted, families["family"]) == 1
    assert results.similar("egfr-0", GROUP_SIZE - 1)["name"].str.startswith("EGFR").all()
    assert results.likely_targets("EGFR-0").empty
    assert "24 of 24 drugs fall into 4 families" in repr(results)
    assert "No likely targets" in cli("similar", bare_folder, "EGFR-0").stdout


def test_without_clusters_the_released_tables_keep_their_headers(bare_folder, saved):
    for name in ["assignments", "selection", "clusters", "parameters", "agreement", "neighbours"]:
        table = pd.read_csv(bare_folder / f"{name}.csv")
        assert table.empty
        assert list(table) == list(pd.read_csv(saved / f"{name}.csv")), name


def test_without_clusters_the_report_lists_every_drug_and_no_fit(bare_folder):
    assert cli("report", bare_folder).exit_code == 0
    page = (bare_folder / "report.html").read_text(encoding="utf-8")
    assert re.findall("<h2>(.*)</h2>", page) == [
        "What was found",
        "Drugs",
        "Families",
        "Data",
        "Methods",
    ]
    assert ": left out." not in page
    cards = cards_of(bare_folder)
    assert len(cards) == 24 and all(card["family"] and "cluster" not in card for card in cards)


def test_what_needs_clusters_says_why_there_are_none(bare_folder, screen, results):
    bare = cw.load_results(bare_folder)
    assert results.has_clusters and not bare.has_clusters
    with pytest.raises(cw.InputError, match="needs every dose"):
        _ = bare.model
    with pytest.raises(cw.InputError, match="no dose-shape clusters"):
        cw.assign(bare, screen)
    with pytest.raises(cw.InputError, match="use `compare`"):
        cw.assign(results, bare.profiles)


def test_flags_for_clusters_do_not_pass_in_silence(auc_file, tmp_path):
    ran = cli("run", auc_file, "-o", tmp_path / "out", "--align", "rank")
    assert ran.exit_code == 2 and "--align does not apply" in ran.stderr
    ran = cli("run", auc_file, "-o", tmp_path / "out", "--k", "3", "--seed", "1")
    assert ran.exit_code == 0 and ran.stderr.count("has no effect") == 1


def test_an_unannotated_drug_gets_its_groups_target(annotated, tmp_path):
    best = annotated.likely_targets("EGFR-0").iloc[0]
    assert best["target"] == "EGFR"
    assert all(name.startswith("EGFR-") for name in best["evidence_names"].split("; "))
    assert annotated.likely_mechanism("EGFR-0")["predicted"] == "EGFR"

    folder = annotated.save(tmp_path / "out")
    assert cards_of(folder)[0]["likely_targets"][0][0] == "EGFR"
    printed = cli("similar", folder, "EGFR-0").stdout
    parts = ["Likely targets", "EGFR-1", "Family", "Nearest drugs", "Likely mechanism: EGFR"]
    places = [printed.index(part) for part in parts]
    assert places == sorted(places)


def test_the_findings_name_confident_targets_of_unannotated_drugs(annotated):
    targets = annotated.similarity.targets
    for probability, is_named in [(0.8, True), (0.79, False)]:
        related = replace(annotated.similarity, targets=targets.assign(probability=probability))
        results = with_answers(replace(annotated, similarity=related))
        text = " ".join(each.text for each in findings(results))
        assert ("no annotated target, EGFR-0 may act on EGFR" in text) is is_named


def test_a_drug_off_the_grid_is_related_but_in_no_released_table(results, saved):
    [off_grid] = results.profiles.drugs.index.difference(results.data.drugs.index)
    assert len(results.similar(off_grid)) == 10 and len(results.likely_targets(off_grid))
    assert results.likely_mechanism(off_grid) is not None
    for table in (results.nearest, results.mechanisms, results.assignments):
        assert off_grid not in table.to_numpy().astype(str)[:, table.columns.str.endswith("_id")]
    assert len(cards_of(saved)) == len(results.data.drugs) + 1
    assert "similarity" in set(results.assignments["method"]) & set(results.agreement["method"])


def test_profiles_and_similarity_come_back_whole(results, saved):
    loaded = cw.load_results(saved)
    pairs = [(results.similarity, loaded.similarity), (results.profiles, read_profiles_of(saved))]
    for before, after in pairs:
        for field in fields(before):
            own, again = getattr(before, field.name), getattr(after, field.name)
            if isinstance(own, pd.DataFrame):
                pd.testing.assert_frame_equal(again, own, check_dtype=False)
            else:
                np.testing.assert_equal(again, own)


def test_a_screen_without_covariances_is_still_related(screen, tmp_path):
    responses = screen.responses[screen.responses["dose"] > 5].copy()
    # At a dose that kills every sample, nothing varies, and there is no covariance.
    responses.loc[responses["dose"] > 50, "response"] = 0.0
    responses.to_csv(file := tmp_path / "screen.csv", index=False)
    results = cw.analyze(cw.read_screen(file), n_resamples=2)
    assert not results.has_clusters and len(results.similarity.drugs) > 40
    assert "same in every sample" in results.skipped["clusters"]

    with pytest.raises(cw.InputError, match="K is 500"):
        cw.analyze(cw.read_screen(file), k=500)
    wrong_doses = cli("run", file, "-o", tmp_path / "out", "--doses", "1000,2000")
    assert wrong_doses.exit_code == 2 and "--doses" in wrong_doses.stderr


def test_two_drugs_are_too_few_for_either_path(annotated):
    two = replace(annotated.profiles, values=annotated.profiles.values.iloc[:, :2])
    with pytest.raises(cw.InputError, match=r"only 2 drugs.*compare"):
        cw.analyze(two)


def test_edited_covariances_outrank_their_profiles(results):
    data = results.data
    relabelled = cw.analyze(replace(data, drugs=data.drugs.assign(targets="KIT")), **QUICK_EM)
    is_edited = relabelled.similarity.drugs["targets"] == "KIT"
    assert is_edited.sum() == len(data.drugs) == len(is_edited) - 1

    negated = cw.analyze(replace(data, auc=-data.auc), **QUICK_EM)
    np.testing.assert_array_equal(negated.profiles.values, -data.auc)
    assert any("differs from their profiles" in note for note in negated.notes)
    assert not any("differs from their profiles" in note for note in results.notes)
    assert cw.analyze(replace(data, auc=None, curves=None), **QUICK_EM).similarity is None


def test_every_single_agent_of_ctrp_takes_part(ctrp):
    inputs = prepare_inputs(ctrp)
    assert (len(inputs.data.drugs), len(inputs.profiles.drugs), inputs.notes) == (374, 496, [])
