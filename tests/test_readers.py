import gzip

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctrp_wishart as cw
from ctrp_wishart.data.readers.containers import packing

NAMES = ["007", "5-FU", "697", "NA", "µ-drug"]
TABLE = pd.MultiIndex.from_product(
    [NAMES, list("abcdef"), [0.1, 1.0, 10.0]], names=["drug", "sample", "dose"]
).to_frame(index=False)
TABLE["viability"] = np.random.default_rng(0).random(len(TABLE)).round(4)
TEXT = TABLE.to_csv(index=False)
EXPECTED = [np.cov(curves.T) for curves in TABLE["viability"].to_numpy().reshape(5, 6, 3)]
seeded = settings(derandomize=True, deadline=None, max_examples=100)


def assert_right(source, **options):
    data = cw.dose_covariances(cw.read_screen(source, **options))
    assert data.drugs.index.tolist() == NAMES
    np.testing.assert_allclose(data.doses, [0.1, 1, 10])
    np.testing.assert_allclose(data.matrices, EXPECTED)


@seeded
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t."]),
    title=st.sampled_from(["", "My screen, 2026\n\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\n\n", " \n"]),
    case=st.sampled_from([str.upper, str.title]),
    pack=st.sampled_from([bytes, gzip.compress]),
)
def test_any_way_of_saving_gives_the_same_matrices(
    tmp_path_factory, encoding, marks, title, line_end, case, pack
):
    table = TABLE.sample(frac=1, random_state=0).rename(columns=case)
    text = title + table.to_csv(index=False, sep=marks[0], decimal=marks[1]).replace("\n", line_end)
    path = tmp_path_factory.getbasetemp() / "saved"
    path.write_bytes(pack(text.encode(encoding)))
    assert_right(path)


@seeded
@given(st.integers(0, len(TEXT)), st.binary(max_size=6), st.integers(0, 3000))
def test_damage_gives_a_screen_or_an_input_error(tmp_path_factory, at, junk, cut):
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(TEXT.encode()[:at] + junk + TEXT.encode()[at + cut :])
    try:
        data = cw.dose_covariances(cw.read_screen(path))
    except cw.InputError as error:
        assert "damaged" in str(error)
    else:
        assert np.linalg.eigvalsh(data.matrices).min() > 0


def test_excel_parquet_and_wide(tmp_path):
    TABLE.to_excel(tmp_path / "a.xlsx", index=False, startrow=2)
    TABLE.to_parquet(tmp_path / "a.parquet")
    wide = TABLE.pivot(index=["drug", "sample"], columns="dose", values="viability")
    assert_right(tmp_path / "a.xlsx")
    assert_right(tmp_path / "a.parquet")
    assert_right(wide.set_axis(["100 nM", "1 µM", "10 uM"], axis=1))


@pytest.mark.parametrize(
    ("header", "dose", "response"),
    [
        (["Drug", "improve_sample_id", "DOSE", "GROWTH"], "dose", "100 * viability"),
        (
            ["DRUG_NAME", "SCREEN_NAME", "Conc (nM)", "PERCENT_INHIBITION"],
            "1000 * dose",
            "100 - 100 * viability",
        ),
        (
            ["compound", "Cell line", "log10 dose (M)", "log2FC"],
            "log10(dose) - 6",
            "log(viability) / log(2)",
        ),
    ],
)
def test_units(header, dose, response):
    assert_right(
        TABLE.assign(dose=TABLE.eval(dose), viability=TABLE.eval(response)).set_axis(header, axis=1)
    )


def test_pooled_studies_are_pointed_out_and_filtered():
    pooled = pd.concat([TABLE.assign(study="A"), TABLE.assign(study="B", viability=0.5)])
    assert "pools" in cw.read_screen(pooled).source.warnings[0]
    assert_right(pooled, where={"study": "A"})


def test_a_summary_row_is_pointed_out():
    total = TABLE.head(1).assign(sample="Total")
    assert (
        "Total is read as a sample" in cw.read_screen(pd.concat([TABLE, total])).source.warnings[0]
    )


def test_the_drug_table_keeps_mechanisms_out_of_the_covariates():
    about = pd.DataFrame(
        {"name": ["5fu", "NA"], "MoA": ["x", "y"], "group": [1, 2], "mass": [3, 4]}
    )
    screen = cw.read_screen(TABLE, drugs=about)
    assert screen.drugs.columns.tolist() == ["name", "moa", "covariate:mass"]
    assert screen.drugs["moa"]["5-FU"] == "x" and "007, 697" in screen.source.warnings[0]
    assert screen.source.notes[-1].endswith("columns not used: 'group'.")


def test_matrices(tmp_path):
    np.savez(tmp_path / "a.npz", matrices=[*EXPECTED[:4], np.ones((3, 3))], names=NAMES)
    data = cw.read_matrices(tmp_path / "a.npz")
    np.testing.assert_allclose(data.matrices, EXPECTED[:4])
    assert data.excluded["drug_id"].tolist() == NAMES[4:]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no header"),
        ("drug,sample,amount,viability\na,b,1,1\n", "--dose-column"),
        ("drug,sample,dose,viability\na,b,1,1\na,b,2,high\n", "row 3, column 'viability'"),
        ("drug;sample;dose;viability\na;b;1,000;1\n", "--decimal"),
        ("drug;sample;dose;viability\na;b;1.000;0,5\n", "'1.000' may be in thousands"),
        (TEXT + "a,b,1\n", "line 92"),
        (TEXT * 3, "limit"),
    ],
)
def test_bad_input(tmp_path, monkeypatch, text, message):
    monkeypatch.setattr(packing, "MAX_ROWS", 200)
    (tmp_path / "bad.csv").write_text(text, encoding="utf-8")
    with pytest.raises(cw.InputError, match=f"bad.csv.*{message}"):
        cw.read_screen(tmp_path / "bad.csv")


def test_gdsc_wells_tagged_fail_are_set_aside():
    wells = [(1, "B", 10), (2, "NC-1", 110), (3, "NC-1", 5), (3, "FAIL", 5), (4, "L1-D1-S", 35)]
    plate = pd.DataFrame(wells, columns=["POSITION", "TAG", "INTENSITY"])
    screen = cw.read_screen(plate.assign(SCAN_ID=1, DRUG_ID=7, CELL_LINE_NAME="a", CONC=1))
    assert screen.responses["response"].tolist() == [0.25]
