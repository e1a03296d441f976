"""The layouts of GDSC, PRISM, NCI-60 and CCLE, on tables small enough to work out by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ctrp_wishart as cw


def gdsc(*wells):
    columns = ["SCAN_ID", "POSITION", "TAG", "DRUG_ID", "INTENSITY"]
    return pd.DataFrame(wells, columns=columns).assign(CELL_LINE_NAME="a", CONC=1)


def prism(columns, rows=("ACH-000001",)):
    return pd.DataFrame({"": list(rows), **columns})


def nci60():
    return pd.DataFrame(
        {
            "NSC": [1, 1, 1, 2, 2, 3],
            "CONCENTRATION_UNIT": ["M", "M", "M", "u", "u", "V"],
            "CONCENTRATION": [-8, -6, -4, 0, 1, -2],
            "CELL_NAME": "MCF7",
            "AVERAGE_GIPRCNT": [95, 40, -50, 90, 10, 50],
            "AVERAGE_PTC": [97, 60, 10, 95, 30, 70],
        }
    )


def said(messages):
    return " ".join(messages)


def test_gdsc_gives_each_kind_of_well_its_own_reason():
    screen = cw.read_screen(
        gdsc(
            (1, 1, "B", None, 10),
            (1, 2, "NC-1", 99, 110),
            (1, 3, "NC-0", None, 210),
            (1, 4, "R1-D1-S", 7, 35),
            (1, 5, "L1-D1-C", 7, 20),
            (1, 5, "A1-C", 8, 20),
            (1, 6, "L1-D1-S", 7, 20),
            (1, 6, "L2-D1-S", 8, 20),
            (1, 7, "L1-D1-S", 7, 20),
            (1, 7, "FAIL", None, 20),
            (1, 8, "UN-USED", None, 0),
            (1, 9, "PC1-D1-S", 98, 11),
        )
    )
    assert screen.responses["response"].tolist() == [0.25]
    assert list(screen.drugs.index) == ["7", "8"]
    assert "combinations" in screen.excluded["reason"].item()
    assert screen.row_counts.set_aside == {
        "of failed wells": 2,
        "of drug combinations": 4,
        "of controls": 2,
        "of positive controls": 1,
        "of blanks": 1,
        "of unused wells": 1,
    }


def test_gdsc_falls_back_on_nc0_and_names_scans_that_lack_wells():
    screen = cw.read_screen(
        gdsc(
            (1, 1, "B", None, 10),
            (1, 2, "NC-0", None, 210),
            (1, 3, "L1-D1-S", 7, 190),
            (22, 1, "B", None, 10),
            (22, 2, "L1-D1-S", 7, 50),
            (33, 1, "NC-1", None, 100),
            (33, 2, "L1-D1-S", 7, 50),
        )
    )
    assert screen.responses["response"].tolist() == [0.9]
    assert "(NC-1 or NC-0) were set aside: 22." in said(screen.source.warnings)
    assert "blank (B) were set aside: 33." in said(screen.source.warnings)


def test_prism_pools_are_replicates_and_controls_are_no_lines_or_drugs():
    rows = ["PR500_ACH-000001", "PR300_ACH-000001", "PR500_ACH-2_FAILED_STR", "prism invariant 3"]
    columns = {
        "a::1::HTS002::P1::X1": [0, -1, -5, -5],
        "a::1::HTS002::P1::X2": [0, -1, -5, -5],
        "DMSO::NA::HTS002": 0,
        "b::20::HTS002::trt_poscon": -6,
    }
    screen = cw.read_screen(prism(columns, rows))
    assert set(screen.responses["sample"]) == {"ACH-000001"}
    assert list(screen.drugs.index) == ["a"]
    assert screen.responses["response"].tolist() == [1, 0.5, 1, 0.5]
    assert screen.row_counts.used == 2


@pytest.mark.parametrize(
    ("where", "expected"),
    [(None, [0.5, 0.25]), ({"screen": "HTS002"}, [1, 1]), ({"screen_id": "mts011"}, [0.125])],
)
def test_prism_keeps_one_screen_of_a_compound(where, expected):
    columns = {
        "a::1::HTS002": 0,
        "a::1::MTS010": -1,
        "a::1::MTS011": -3,
        "b::1::HTS002": 0,
        "b::1::MTS006": -2,
        "b::1::MTS010": np.nan,
    }
    screen = cw.read_screen(prism(columns), where=where)
    assert screen.responses["response"].tolist() == expected
    assert ("MTS010 for a" in said(screen.source.notes)) == (where is None)


def test_prism_names_a_wrong_screen_and_the_place_of_a_bad_cell(tmp_path):
    path = tmp_path / "prism.csv"
    path.write_text("line,a::1::HTS002,a::2::HTS002\nACH-1,0,0\nACH-2,0,low\n")
    with pytest.raises(cw.InputError, match="Choose from HTS002"):
        cw.read_screen(path, where={"screen": "MTS010"})
    with pytest.raises(cw.InputError, match="column 'a::2::HTS002': 'low'"):
        cw.read_screen(path)


@pytest.mark.parametrize(
    ("column", "expected"), [(None, [0.97, 0.6, 0.1]), ("AVERAGE_GIPRCNT", [0.95, 0.4, -0.5])]
)
def test_nci60_reads_molar_rows_only(column, expected):
    screen = cw.read_screen(nci60(), response_column=column)
    assert screen.source.format == "nci60"
    assert_allclose(screen.responses["dose"], [0.01, 1, 100])
    assert_allclose(screen.responses["response"], expected)
    assert "µg/ml" in said(screen.source.warnings)
    assert sorted(screen.row_counts.set_aside.values()) == [1, 2]


@pytest.mark.parametrize("layout", [None, "long"])
def test_nci60_is_readable_with_the_flags_of_a_long_table(layout):
    screen = cw.read_screen(
        nci60().head(3),
        format=layout,
        drug_column="NSC",
        sample_column="CELL_NAME",
        dose_column="CONCENTRATION",
        response_column="AVERAGE_PTC",
        dose_unit="log10-M",
        response_unit="percent",
    )
    assert_allclose(screen.responses["dose"], [0.01, 1, 100])
    assert_allclose(screen.responses["response"], [0.97, 0.6, 0.1])


def test_ccle_with_short_empty_and_unpaired_curves_and_no_targets():
    table = pd.DataFrame(
        {
            "Compound": "x",
            "CCLE Cell Line Name": ["a", "b", "c", "d", "e"],
            "Doses (uM)": [".1,1,8", ".1,1,", None, ".1,1,8", ".1,1,8"],
            "Activity Data (median)": ["0,-20,-90", "0,-50,", None, "NA", "0,-50"],
        }
    )
    screen = cw.read_screen(table)
    assert_allclose(screen.responses["response"], [1, 0.8, 0.1, 1, 0.5])
    assert screen.row_counts.set_aside["of empty curves"] == 2
    assert "unequally many" in said(screen.source.warnings)


def test_a_dose_at_which_all_samples_are_equal_is_named_with_the_grid_without_it():
    viability = np.random.default_rng(0).uniform(0.2, 0.9, (6, 3))
    viability[:, 0] = 1
    table = pd.DataFrame(viability, columns=["0.1 uM", "1 uM", "10 uM"])
    screen = cw.read_screen(table.assign(drug="x", sample=list("abcdef")))
    with pytest.raises(cw.InputError, match=r"at 0\.1 µM is the same.*--doses 1,10 ") as caught:
        cw.dose_covariances(screen)
    assert "--shrinkage" not in str(caught.value)
    assert_allclose(cw.dose_covariances(screen, [1, 10]).matrices[0], np.cov(viability[:, 1:].T))
    with pytest.raises(cw.InputError, match=r"rank 1 .*--doses 1,2 "):
        cw.dose_covariances(screen, align="rank")
    with pytest.raises(cw.InputError, match="--align interpolate"):
        cw.dose_covariances(screen, [2, 5])


@pytest.mark.parametrize("n_drugs", [1, 3000])
def test_prism_with_few_or_very_many_columns(tmp_path, n_drugs):
    names = [
        f"BRD-K{drug:08}-001-01-1::{dose}::HTS002" for drug in range(n_drugs) for dose in (1, 2)
    ]
    rows = [["", *names], *([line, *["0", "-1"] * n_drugs] for line in ("ACH-1", "ACH-2"))]
    (tmp_path / "prism.csv").write_text("\n".join(",".join(row) for row in rows))
    responses = cw.read_screen(tmp_path / "prism.csv").responses
    assert responses["response"].tolist() == [1, 1, 0.5, 0.5] * n_drugs
