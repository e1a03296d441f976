"""``compare`` and ``panel`` as users call them. The statistics have their own tests."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import AWKWARD, cli

import ctrp_wishart as cw
from ctrp_wishart.data.readers.sample_lists import read_sample_list

LINES = [f"LINE-{letter}{number}" for letter in "ABCDEF" for number in range(20)]
N_TARGETS, DRUGS_PER_TARGET = 8, 5
PATTERNS = np.random.default_rng(0).normal(size=(len(LINES), N_TARGETS))


def auc_of(targets, seed):
    noise = np.random.default_rng(seed).normal(0, 0.6, (len(LINES), len(targets)))
    return pd.DataFrame(0.8 + 0.05 * (PATTERNS[:, targets] + noise), LINES)


def profiles_of(values, **about):
    return cw.Profiles(values, pd.DataFrame({"name": values.columns, **about}, values.columns))


@pytest.fixture(scope="module")
def reference():
    targets = np.arange(N_TARGETS).repeat(DRUGS_PER_TARGET)
    values = auc_of(targets, 1).rename(columns="ref {}".format)
    known = profiles_of(values, targets=[f"GENE{target}" for target in targets])
    return replace(known, samples=pd.DataFrame({"lineage": [line[5] for line in LINES]}, LINES))


@pytest.fixture(scope="module")
def mine():
    values = auc_of(range(len(AWKWARD)), 2).set_axis(AWKWARD, axis=1)
    return profiles_of(values.rename(lambda line: line.replace("-", " ").lower()))


@pytest.fixture
def files(reference, mine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, profiles in {"reference": reference, "mine": mine}.items():
        long = profiles.values.rename_axis(index="cell line", columns="drug").stack()
        long.rename("AUC").to_csv(f"{name}.csv")
    reference.drugs.to_csv("drugs.csv", index=False)
    return ["--reference", "reference.csv", "--reference-drugs", "drugs.csv"]


def test_each_compound_finds_its_planted_target(mine, reference):
    found = cw.compare(mine, reference)
    first = found.targets.query("rank == 1")
    assert first["target"].tolist() == [f"GENE{target}" for target in range(len(AWKWARD))]
    assert found.samples["reference_sample"].tolist() == LINES
    assert (found.matches.query("rank == 1")["q_value"] < 0.05).all()


def test_a_result_depends_on_neither_the_others_nor_the_name(mine, reference):
    together = cw.compare(mine, reference)
    # It takes the name, and even the annotation, of a reference drug that it is unlike.
    values = mine.values[[AWKWARD[3]]].set_axis(["ref 0"], axis=1)[::-1]
    alone = cw.compare(profiles_of(values, targets="GENE0"), reference)
    for table in ("matches", "targets"):
        expected = getattr(together, table).query(f"drug_id == {AWKWARD[3]!r}")
        expected = expected.assign(drug_id="ref 0").reset_index(drop=True)
        pd.testing.assert_frame_equal(getattr(alone, table), expected)


def test_too_few_lines_are_refused_or_left_out_by_name(mine, reference):
    with pytest.raises(cw.InputError, match=r"shares 6 cell lines.*panel"):
        cw.compare(replace(mine, values=mine.values[:6]), reference)
    gapped = mine.values.copy()
    gapped.iloc[5:, 0] = np.nan
    found = cw.compare(replace(mine, values=gapped), reference)
    assert found.excluded["name"].tolist() == AWKWARD[:1] and "Left out" in repr(found)
    with pytest.raises(cw.InputError, match=r"no compound can be compared.*panel"):
        cw.compare(replace(mine, values=gapped[AWKWARD[:1]]), reference)


def test_the_command_writes_a_folder_in_which_text_stays_text(files, tmp_path):
    outcome = cli("compare", "mine.csv", "-o", "out", *files)
    assert "Its likely target is GENE" in outcome.stdout
    matches = pd.read_csv("out/matches.csv", keep_default_na=False)
    assert {"'=SUM(A1)", "NA"} <= set(matches["drug_id"])
    assert len(pd.read_csv("out/samples.csv")) == len(LINES) and len(pd.read_csv("out/targets.csv"))
    assert AWKWARD[0] not in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "--force" in cli("compare", "mine.csv", "-o", "out", *files).stderr
    assert cli("compare", "mine.csv", "-o", "out", "--force", *files).exit_code == 0


def test_a_results_folder_serves_as_the_reference(files):
    assert cli("run", "reference.csv", "--drugs", "drugs.csv", "-o", "theirs").exit_code == 0
    cli("compare", "mine.csv", "-o", "by-folder", "--reference", "theirs")
    cli("compare", "mine.csv", "-o", "by-file", *files)
    by_folder, by_file = (pd.read_csv(f"{out}/targets.csv") for out in ("by-folder", "by-file"))
    pd.testing.assert_frame_equal(by_folder, by_file)


def test_a_panel_is_spelt_as_the_candidates_and_names_the_unknown(reference):
    candidates = [line.lower() for line in LINES[::2]]
    with pytest.warns(cw.DataWarning, match="1 candidates match no line.*nonesuch"):
        panel = cw.design_panel(reference, 30, [*candidates, "nonesuch", candidates[0]])
    assert panel["sample"].is_unique and set(panel["sample"]) < set(candidates)
    assert panel["lineage"].tolist() == [name[5].upper() for name in panel["sample"]]
    with pytest.warns(cw.DataWarning, match="Only 60 cell lines"):
        assert cw.design_panel(reference, 99, candidates)[:30].equals(panel)
    with pytest.raises(cw.InputError, match="None of the candidates"):
        cw.design_panel(reference, 30, ["nonesuch"])


def test_the_panel_command_prints_csv(files, tmp_path):
    (tmp_path / "have.txt").write_text("\n".join([*LINES[:40], "nonesuch"]))
    outcome = cli("panel", 30, "--from", "have.txt", *files)
    chosen = pd.read_csv(io.StringIO(outcome.stdout))
    assert len(chosen) == 30 and set(chosen["sample"]) < set(LINES[:40])
    assert "nonesuch" in outcome.stderr


@pytest.mark.parametrize(
    "text",
    [
        "697\nA549\nNA\n",
        "\ufeffCell line\r\n697\r\n\r\n A549 \r\nNA\r\n697",
        "697, A549, NA",
        "Our freezer\nbox;cell_line\n1;697\n1;A549\n2;NA\n",
    ],
)
def test_lists_of_cell_lines(text, tmp_path):
    (tmp_path / "list").write_bytes(text.encode())
    assert read_sample_list(tmp_path / "list") == ["697", "A549", "NA"]


def test_a_list_in_a_workbook_and_a_table_without_one(tmp_path):
    pd.DataFrame({"sample": [697, "A549"]}).to_excel(tmp_path / "list.xlsx", index=False)
    assert read_sample_list(tmp_path / "list.xlsx") == ["697", "A549"]
    (tmp_path / "table.csv").write_text("a,b\n1,2\n")
    with pytest.raises(cw.InputError, match="several columns"):
        read_sample_list(tmp_path / "table.csv")
