"""Summaries in many forms must give the same profiles, with the sensitive samples lowest."""

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw

LINES = ["A549", "MCF7", "697", "K-562", *(f"NCI-H{number}" for number in range(100, 126))]
DRUGS = ["erlotinib", "paclitaxel", "17 AAG", *(f"AZD{number}" for number in range(1000, 1009))]
_DRAWS = np.random.default_rng(0).beta(1, 5, (len(LINES), len(DRUGS)))
AUC = pd.DataFrame(1 - _DRAWS, LINES, DRUGS).sort_index().sort_index(axis=1)
LOG_IC50 = 6 * AUC - 4.5
IC50 = 10**LOG_IC50


def long(**matrices):
    columns = {name: matrix.stack() for name, matrix in matrices.items()}
    return pd.DataFrame(columns).rename_axis(["cell line", "drug"]).reset_index()


def assert_values(profiles, expected, doubt=None):
    assert list(profiles.values.index) == list(expected.index)
    assert list(profiles.values.columns) == list(expected.columns) == list(profiles.drugs.index)
    np.testing.assert_allclose(profiles.values, expected, atol=1e-9)
    if doubt is None:
        assert profiles.source.warnings == ()
    else:
        assert any(doubt in warning for warning in profiles.source.warnings)


@pytest.fixture
def saved(tmp_path):
    def save(table, name="table.csv", title="", **options):
        (tmp_path / name).write_text(title + table.to_csv(**options), encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize(
    ("header", "typed", "expected"),
    [
        ("AUC", AUC, AUC),
        ("area_under_curve", 16 * AUC, 16 * AUC),
        ("aac_recomputed", 1 - AUC, AUC - 1),
        ("ActArea", 8 - 8 * AUC, 8 * AUC - 8),
        ("DSS", 50 - 50 * AUC, 50 * AUC - 50),
        ("IC50", IC50, LOG_IC50),
        ("EC50 (nM)", 1000 * IC50, LOG_IC50),
        ("GR50_uM", IC50, LOG_IC50),
        ("logIC50", LOG_IC50, LOG_IC50),
        ("LN_IC50", np.log(IC50), np.log(IC50)),
        ("pIC50", 6 - LOG_IC50, LOG_IC50 - 6),
        ("-log10(GI50)", 6 - LOG_IC50, LOG_IC50 - 6),
        ("IC50 z-score", LOG_IC50, LOG_IC50),
        ("% inhibition", 100 - 100 * AUC, 100 * AUC - 100),
    ],
)
def test_a_long_table_of_each_measure(saved, header, typed, expected):
    profiles = cw.read_profiles(saved(long(**{header: typed}), index=False))
    assert_values(profiles, expected)
    assert any("more sensitive, since" in note for note in profiles.source.notes)
    assert profiles.source.notes[-1] == "360 rows read = 360 used + 0 set aside."


@pytest.mark.parametrize("turned", [False, True])
@pytest.mark.parametrize(
    "clue", [{"name": "my-auc.csv"}, {"title": "AUC after 72 h\n"}, {"index_label": "AUC"}]
)
def test_a_matrix_either_way_round(saved, turned, clue):
    assert_values(cw.read_profiles(saved(AUC.T if turned else AUC, **clue)), AUC)


def test_a_bare_matrix_is_read_only_if_it_looks_like_auc():
    assert_values(cw.read_profiles(AUC), AUC, doubt="--sensitive")
    for unclear in (1 - AUC, LOG_IC50, IC50):
        with pytest.raises(cw.InputError, match="--sensitive low"):
            cw.read_profiles(unclear)
    assert_values(cw.read_profiles(1 - AUC, sensitive="high"), AUC - 1)
    assert_values(cw.read_profiles(IC50, measure="IC50"), LOG_IC50)
    assert_values(cw.read_profiles(IC50, sensitive="low"), LOG_IC50)


def test_names_that_tell_nothing_are_a_doubt_that_a_flag_or_drug_table_settles():
    plain = AUC.set_axis(map(str, range(900, 930))).set_axis(list("abcdefghijkl"), axis=1)
    assert_values(cw.read_profiles(plain, measure="AUC"), plain, doubt="--samples-in columns")
    assert_values(cw.read_profiles(plain.T, measure="AUC", samples_in="columns"), plain)
    assert_values(cw.read_profiles(plain.T.rename_axis("compound"), measure="AUC"), plain)
    drugs = pd.DataFrame({"drug": plain.columns, "target": "EGFR"})
    assert_values(cw.read_profiles(plain.T, measure="AUC", drugs=drugs), plain)
    numbered = plain.set_axis(range(900, 930))
    assert_values(cw.read_profiles(numbered, measure="AUC", samples_in="rows"), plain)


def test_numbered_drugs_are_no_column_of_drugs():
    matrix = AUC.iloc[:, :3].set_axis(["drug1", "drug2", "drug3"], axis=1)
    assert_values(cw.read_profiles(matrix.rename_axis("sample"), measure="AUC"), matrix)


def test_headers_that_name_drug_and_measure():
    assert_values(cw.read_profiles((1000 * IC50).add_suffix(" IC50 (nM)")), LOG_IC50)


def test_censored_cells_units_and_infinities():
    cells = [">10", "<0.001", "> 10 uM", "100 nM", "Inf", "0", "NA", "≥1"]
    table = pd.DataFrame({"drug": "a", "sample": list("stuvwxyz"), "IC50 (µM)": cells})
    values = cw.read_profiles(table).values["a"]
    assert values.to_dict() == pytest.approx(
        {"s": 1, "t": -3, "u": 1, "v": -1, "w": 1, "x": -3, "z": 0}
    )
    with pytest.raises(cw.InputError, match=r"row 4.*'soon' is not a number"):
        cw.read_profiles(table.replace("100 nM", "soon"))


def test_a_column_of_units():
    table = long(IC50=IC50).assign(unit="uM")
    table.loc[::2, "IC50"] *= 1000
    table.loc[::2, "unit"] = "nM"
    assert_values(cw.read_profiles(table), LOG_IC50)


def test_the_data_overrule_a_header_with_a_doubt():
    assert_values(cw.read_profiles(long(AUC=1 - AUC)), AUC - 1, doubt="--sensitive")
    beside = long(AUC=8 - 8 * AUC, IC50=IC50)
    assert_values(cw.read_profiles(beside), 8 * AUC - 8, doubt="concentrations")
    assert_values(cw.read_profiles(long(IC50=LOG_IC50)), LOG_IC50, doubt="logarithms")
    assert_values(cw.read_profiles(long(AUC=1 - AUC), sensitive="low"), 1 - AUC)


def test_replicates_are_averaged_after_logging_and_failed_rows_left_out():
    runs = [long(IC50=IC50 * factor).assign(qc="pass") for factor in (2, 0.5)]
    table = pd.concat([*runs, long(IC50=IC50 * 99).assign(qc="fail")], ignore_index=True)
    profiles = cw.read_profiles(table)
    assert_values(profiles, LOG_IC50)
    assert "1,080 rows read = 720 used + 360 set aside" in profiles.source.notes[-1]
    assert_values(cw.read_profiles(long(AUC_rep1=AUC + 0.01, AUC_rep2=AUC - 0.01)), AUC)


def test_conditions_are_no_replicates():
    table = pd.concat([long(AUC=AUC).assign(time=72), long(AUC=AUC - 0.1).assign(time=96)])
    assert_values(cw.read_profiles(table), AUC - 0.05, doubt="--where time=")
    assert_values(cw.read_profiles(table, where={"time": 72}), AUC)


def test_a_single_compound_is_named_after_its_header_or_file(saved):
    one = AUC["erlotinib"].rename_axis("cell line")
    expected = one.to_frame("X-12")
    assert_values(cw.read_profiles(saved(one.rename("AUC"), "X-12.csv")), expected)
    assert_values(cw.read_profiles(saved(one.rename("X-12"), "auc.csv")), expected)
    assert_values(cw.read_profiles(saved(one.rename("X-12 AUC"))), expected)
    assert_values(
        cw.read_profiles(saved(one.rename("AUC").rename_axis(None), "X-12.csv")), expected
    )
    wide = pd.DataFrame({"0.1 uM": 1.0, "1 uM": one, "10 uM": 2 * one - 1})
    assert_values(cw.read_profiles(saved(wide, "X-12.csv")), expected)
    rows = wide.rename_axis(columns="dose").stack().rename("viability")
    assert_values(cw.read_profiles(saved(rows, "X-12.csv")), expected)


def test_drugs_under_an_unknown_header_are_not_one_compound():
    rows = pd.concat([long(viability=AUC**dose).assign(dose=dose) for dose in (1, 2, 4)])
    with pytest.raises(cw.InputError, match="--drug-column"):
        cw.read_profiles(rows.rename(columns={"drug": "Stoff"}))


def test_cell_lines_that_are_named_like_doses():
    matrix = AUC.rename(index={"A549": "8-MG-BA", "MCF7": "42-MG-BA"}).sort_index()
    assert_values(cw.read_profiles(matrix.T, measure="AUC"), matrix)


def test_depmap_download(saved):
    ids = [f"ACH-{number:06}" for number in range(len(LINES))]
    matrix = AUC.set_axis(ids).add_suffix(" (BRD:BRD-K37890730-001-15-1)")
    profiles = cw.read_profiles(saved(matrix, "Drug_sensitivity_AUC_(PRISM).csv"))
    assert_values(profiles, matrix)
    assert list(profiles.drugs["name"]) == list(AUC.columns)


def test_prism_curve_parameters():
    table = long(auc=AUC, ec50=IC50, ic50=IC50.where(IC50 < 5))
    table = table.rename(columns={"cell line": "depmap_id", "drug": "broad_id"})
    table = table.assign(name=table["broad_id"].str.upper(), ccle_name=table["depmap_id"] + "_LUNG")
    table = table.assign(screen_id="HTS002", passed_str_profiling=table["depmap_id"] != "697")
    profiles = cw.read_profiles(table)
    assert_values(profiles, AUC.drop("697"))
    assert profiles.drugs["name"]["erlotinib"] == "ERLOTINIB"
    assert profiles.samples["ccle_name"]["A549"] == "A549_LUNG"


def test_beat_aml_and_coderdata():
    table = long(ic10=IC50 / 9, ic50=IC50, auc=286 * AUC).assign(min_conc=0.0137, max_conc=10)
    table = table.rename(columns={"cell line": "dbgap_subject_id", "drug": "inhibitor"})
    assert_values(cw.read_profiles(table), 286 * AUC)
    table = long(fit_ic50=IC50, aac=1 - AUC, auc=AUC, fit_r2=AUC / 2).melt(
        ["cell line", "drug"], var_name="dose_response_metric", value_name="dose_response_value"
    )
    table = table.rename(columns={"cell line": "improve_sample_id", "drug": "improve_drug_id"})
    table = table.assign(time=72, time_unit="hours", study="one")
    assert_values(cw.read_profiles(table), AUC)
    assert_values(cw.read_profiles(table, response_column="fit_ic50"), LOG_IC50)


def test_doses_under_an_unknown_header_are_not_averaged():
    rows = [long(viability=AUC**step).assign(amount=step) for step in (1, 2, 4)]
    with pytest.raises(cw.InputError, match="--dose-column"):
        cw.read_profiles(pd.concat(rows))


@pytest.mark.parametrize(
    "option", [{"clip": (0, 1)}, {"sensitive": "up"}, {"measure": "size"}, {"samples_in": "x"}]
)
def test_an_option_that_cannot_apply_is_refused(option):
    with pytest.raises(cw.InputError, match="--" + next(iter(option)).replace("_", "-")):
        cw.read_profiles(long(AUC=AUC), **option)


def test_read_screen_points_to_read_profiles():
    with pytest.raises(cw.InputError, match="read_profiles"):
        cw.read_screen(long(AUC=AUC))


def test_gdsc2_fitted_table(shared):
    path = shared / "screens/gdsc2-fitted/GDSC2_fitted_dose_response.csv.gz"
    profiles = cw.read_profiles(path)
    assert profiles.values.shape == (782, 295)
    assert profiles.values["1003"]["PFSK-1"] == pytest.approx(0.930105)
    assert list(profiles.drugs.loc["1003"]) == ["Camptothecin", "DNA replication", "TOP1"]
    assert list(profiles.samples.loc["PFSK-1"]) == ["PFSK-1", "SIDM01132", "683667", "MB"]
    assert profiles.source.warnings == ()
    by_name = cw.read_profiles(path, drug_column="DRUG_NAME", response_column="LN_IC50")
    assert by_name.values.shape == (782, 286)
    assert by_name.values["Camptothecin"]["PFSK-1"] == pytest.approx(-1.462148)


def test_nci60_z_scores(shared):
    path = shared / "screens/nci60/drug_activity_zscore_for_1075drugs.csv"
    profiles = cw.read_profiles(path)
    assert profiles.values.shape == (60, 1075)
    assert profiles.values["4962"]["BR:BT-549"] == pytest.approx(-0.417241460491264)
    assert profiles.drugs["name"]["4962"] == "p-Toluhydroquinol"
    np.testing.assert_allclose(cw.read_profiles(pd.read_csv(path)).values, profiles.values)
