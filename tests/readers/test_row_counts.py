"""Every row and column is accounted for."""

import pandas as pd
from lab_screen import SCREEN, assert_doubted, assert_right, read, with_wells


def test_each_row_has_one_reason():
    others = [
        SCREEN.iloc[:3].assign(qc="fail", viability=None),
        SCREEN.iloc[:4].assign(drug2="cisplatin"),
        SCREEN.iloc[:5].assign(viability="OVRFLW"),
        SCREEN.iloc[:2].assign(sample=None),
    ]
    table = pd.concat([with_wells(SCREEN), *others]).fillna({"qc": "pass"})
    counts = assert_right(table).row_counts
    assert (counts.read, counts.used) == (len(table), len(SCREEN))
    assert counts.set_aside == {
        "marked as failed in 'qc'": 3,
        "with a second drug by 'drug2'": 4,
        "without a finite response": 5,
        "without a drug or sample": 2,
        "of controls": 6,
    }


def test_rows_that_where_leaves_out_are_counted():
    counts = read(SCREEN, where={"sample": ["A549", "PC9"]}).row_counts
    assert (counts.read, counts.used) == (120, 40)


def test_a_row_is_used_if_any_of_its_values_is():
    counts = read("drug,sample,1 uM,10 uM\na,x,0.9,0.4\na,y,0.9,\na,z,,\n").row_counts
    assert (counts.read, counts.used) == (3, 2)


def test_unused_columns_are_named():
    assert any("'tissue'" in note for note in read(SCREEN.assign(tissue="lung")).source.notes)


def test_names_written_only_once_are_doubted():
    assert_doubted(SCREEN.assign(drug=SCREEN["drug"].mask(SCREEN["drug"].duplicated())), "fill")


def test_names_that_differ_in_case_are_doubted():
    assert_doubted(SCREEN.assign(sample=SCREEN["sample"].replace("PC9", "hela")), "case")
