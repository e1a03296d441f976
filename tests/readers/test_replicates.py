"""Which rows of one drug, sample and dose are replicates, and which are not."""

import numpy as np
import pandas as pd
import pytest
from lab_screen import KINDS, SCREEN, assert_doubted, assert_right, assert_settled


def repeated(screen, noise=0.03):
    """The same screen, measured again."""
    errors = np.random.default_rng(2).normal(0, noise, len(screen))
    return screen.assign(viability=screen["viability"] + errors)


def stacked(header, first, second, other, screen=SCREEN):
    return pd.concat(
        [screen.assign(**{header: first}), other.assign(**{header: second})], ignore_index=True
    )


WEAKER = repeated(SCREEN.assign(viability=SCREEN["viability"] ** 0.4))


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("replicate", 1, 2), ("Plate", "P1", "P2"), ("Well", "B02", "B03"),
        ("Date", "2024-01-05", "2024-02-09"), ("operator", "AB", "CD"),
        ("Read time", "10:02", "10:40"), ("Assay plate", 1, 2), ("Source well", "A1", "A2"),
        ("bio_rep", "a", "b"), ("assay date", 20240105, 20240209), ("file", "a.txt", "b.txt"),
        ("batch", 1, 2), ("assay_id", 101, 102), ("lab notebook", "p12", "p14"),
        ("Time stamp", 45301.41, 45301.45), ("tube", "1D", "2D"),
    ],
)  # fmt: skip
def test_true_replicates_raise_no_alarm(header, first, second):
    table = stacked(header, first, second, repeated(SCREEN))
    assert_right(table, table)


@pytest.mark.parametrize("kind", KINDS)
def test_noisy_replicates_of_any_screen_raise_no_alarm(kind):
    table = stacked("who", "AB", "CD", repeated(KINDS[kind], 0.1), KINDS[kind])
    assert_right(table.assign(serial=range(len(table))), table)


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Time (h)", 72, 24), ("tp", "T2", "T1"), ("Day", 6, 3), ("Zeit", "72h", "24h"),
        ("Medium", "RPMI", "HPLM"), ("O2", 21, 1), ("x", "a", "b"), ("siRNA", "scrambled", "TP53"),
        ("seeding density", 500, 4000), ("plate format", "2D", "3D"),
        ("Exposure", "72:00:00", "24:00:00"), ("plate coating", "plastic", "collagen"),
        ("irradiated", "no", "yes"),
    ],
)  # fmt: skip
def test_conditions_are_a_doubt_that_where_settles(header, first, second):
    assert_settled(stacked(header, first, second, WEAKER), where={header: first})


def test_a_remedy_with_spaces_can_be_pasted_into_a_shell():
    assert_doubted(stacked("Time (h)", 72, 24, WEAKER), r"--where 'Time \(h\)=VALUE'")


def test_repeats_that_differ_with_no_column_to_say_why_are_doubted():
    assert_doubted(pd.concat([SCREEN, WEAKER]).assign(tissue="lung"), "no column")


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("QC", "pass", "FAIL"), ("passed_qc", True, False), ("Exclude", None, "x"),
        ("outlier", 0, 1), ("status", "OK", "failed"), ("QCPass", "Y", "N"), ("valid", 1.0, 0.0),
        ("Flag", None, "outlier"), ("use", "yes", "no"), ("ignore", False, True),
        ("is_masked", "F", "T"), ("do_not_use", 0, 1), ("Comment", None, "contaminated"),
        ("QC", "P", "F"), ("Excluded", None, "bubble"), ("remove", 0, 1),
    ],
)  # fmt: skip
@pytest.mark.parametrize("is_repeated", [True, False])
def test_failed_rows_are_set_aside(header, good, bad, is_repeated):
    good_rows = SCREEN if is_repeated else SCREEN.iloc[10:]
    table = stacked(header, good, bad, SCREEN.iloc[:10].assign(viability=0.0), good_rows)
    assert_right(table, good_rows)


def test_a_mark_of_open_sense_is_a_doubt():
    assert_settled(stacked("QC", 1, 0, SCREEN.iloc[:10].assign(viability=0.0)), where={"QC": 1})


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("outcome", "induction failure", "remission"), ("treatment_failure", "yes", "no"),
        ("group", "control", "case"), ("Heart failure", 1, 0), ("prognosis", "bad", "good"),
        ("steroid use", "no", "yes"), ("therapy type", "combination", "single"),
        ("status", "failed phase 2", "approved"), ("prior_treatment", "paclitaxel", "none"),
        ("TP53 flag", 1, 0), ("sample quality", "good", "fair"),
        ("Response status", "failure", "CR"),
    ],
)  # fmt: skip
@pytest.mark.parametrize("n_copies", [1, 2])
def test_a_clinical_column_changes_nothing(header, first, second, n_copies):
    table = pd.concat([SCREEN] * n_copies)
    table[header] = np.where(table["sample"].isin(["A549", "MCF7"]), first, second)
    assert_right(table, table)


@pytest.mark.parametrize(
    ("alone", "combined"),
    [
        ({"drug2": None}, {"drug2": "cisplatin"}), ({"Drug B": "DMSO"}, {"Drug B": "cisplatin"}),
        ({"co-treatment": "none"}, {"co-treatment": "TNF"}), ({"conc2": 0}, {"conc2": 1.5}),
        ({"drug_2": "cisplatin", "dose_2": 0}, {"drug_2": "cisplatin", "dose_2": 2}),
        ({"anchor": "-"}, {"anchor": "cisplatin"}), ({"plus": None}, {"plus": "paclitaxel"}),
        ({"type": "single"}, {"type": "combo"}),
        ({"is_combination": False}, {"is_combination": True}),
        ({"Compound #2": None}, {"Compound #2": "cisplatin"}),
        ({"2nd drug": None}, {"2nd drug": "cisplatin"}),
    ],
    ids=str,
)  # fmt: skip
def test_combinations_are_set_aside(alone, combined):
    assert_right(pd.concat([SCREEN.assign(**alone), WEAKER.assign(**combined)]))


@pytest.mark.parametrize(
    "pattern",
    [
        "rep{}",
        "viability_{}",
        "Viability R{}",
        "Viability (rep {})",
        "Replicate {}",
        "n{}",
        "Exp {}",
        "viability #{}",
        "Viability plate {}",
    ],
)
def test_replicate_columns_are_all_read(pattern):
    again = repeated(SCREEN)
    table = SCREEN.rename(columns={"viability": pattern.format(1)})
    table[pattern.format(2)] = again["viability"]
    assert_right(table, pd.concat([SCREEN, again]))


def test_numbered_columns_that_differ_are_no_replicates():
    table = SCREEN.rename(columns={"viability": "viability_1"}).assign(
        viability_2=WEAKER["viability"] ** 0.3
    )
    assert_settled(table, response_column="viability_1")


def test_a_column_that_numbers_replicates_is_no_response():
    assert_doubted(SCREEN.drop(columns="viability").assign(rep1=1), "response")


def test_donors_of_one_kind_of_cell_are_no_replicates():
    table = SCREEN.rename(columns={"sample": "donor"}).assign(cell="PBMC")
    assert_settled(table, sample_column="donor")


def test_a_score_of_outliers_marks_no_row():
    assert_right(SCREEN.assign(outlier=SCREEN["viability"].where(SCREEN["dose"] > 0.001) / 2))
