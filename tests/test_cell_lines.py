import pandas as pd
import pytest
import requests

import ctrp_wishart as cw
from ctrp_wishart.data import download
from ctrp_wishart.data.cell_lines import describe_samples, match_samples
from ctrp_wishart.data.lookup import find_drug


@pytest.fixture(autouse=True)
def downloads(monkeypatch):
    """The addresses that were asked for. None answers."""
    asked = []

    def refuse(address, *_):
        asked.append(address)
        raise requests.ConnectionError

    monkeypatch.delenv("CTRP_WISHART_MIRROR", raising=False)
    monkeypatch.setattr(download, "_retrieve", refuse)
    return asked


@pytest.fixture
def reference(shared):
    return cw.load_reference("ctrp", data_dir=shared / "data")


def lines(labels, **columns):
    values = pd.DataFrame({"d": 0.0}, index=list(labels))
    cells = {name: list(column) for name, column in columns.items()}
    samples = pd.DataFrame(cells, index=values.index) if columns else None
    return cw.Profiles(values, pd.DataFrame({"name": ["d"]}, index=["d"]), samples=samples)


def partners(query, reference, folder):
    return match_samples(query, reference, folder)["reference_sample"].fillna("").tolist()


@pytest.mark.parametrize(
    ("labels", "theirs", "expected"),
    [
        (["mcf-7", "A.549", "X697"], ["697", "A549", "MCF7"], ["MCF7", "A549", "697"]),
        (["BR:MCF7", "LC:A549/ATCC"], ["A549_LUNG", "MCF-7"], ["MCF-7", "A549_LUNG"]),
        (["MCF7_BREAST", "PC3_LUNG"], ["MCF7", "PC3_PROSTATE"], ["MCF7", ""]),
        (["KM-H2", "T-T"], ["KMH-2", "TT"], ["", ""]),
        (["KM-H2", "KMH-2"], ["KMH-2", "KM-H2"], ["KM-H2", "KMH-2"]),
        (["ab1"], ["AB-1", "A-B1"], [""]),
        (["AB-1", "A-B1"], ["AB1"], ["", ""]),
        (["AB-1", "AB1"], ["AB1"], ["", "AB1"]),
        (["P1-11"], ["P11-1"], [""]),
        (["695", "696", "697"], ["697", "A549", "MCF7"], ["", "", ""]),
        (["697", "A549", "MCF7"], ["695", "696", "697"], ["", "", ""]),
        (["695", "696", "697"], ["697", "698"], ["", "", "697"]),
    ],
)
def test_labels_match_offline(labels, theirs, expected, tmp_path, downloads):
    assert partners(lines(labels), lines(theirs), tmp_path) == expected
    assert not downloads


def test_ids_count_for_more_than_names(tmp_path):
    theirs = lines(["A549", "MCF7", "PC9"], cosmic_id=["905949", "905946", "753608"])
    query = lines(["A549", "PC9", "x"], cosmic_id=[905946.0, 999999.0, 905946.0])
    found = match_samples(query, theirs, tmp_path)
    assert found["reference_sample"].fillna("").tolist() == ["MCF7", "", "MCF7"]
    assert found["how"][0] == "COSMIC id, though the name is that of A549"
    assert "COSMIC id differs" in found["how"][1]


def test_a_label_and_a_column_that_disagree_match_nothing(tmp_path):
    query = lines(["ACH-000001"], depmap_id=["ACH-000002"])
    assert partners(query, lines(["ACH-000001", "ACH-000002"]), tmp_path) == [""]


def test_a_long_number_beside_a_name_is_no_cosmic_id(tmp_path):
    theirs = lines(["A549"], cosmic_id=["905949"])
    assert partners(lines(["100001"], name=["A549"]), theirs, tmp_path) == ["A549"]


def test_different_kinds_of_id_ask_once_for_the_table(tmp_path, downloads):
    found = match_samples(lines(["ACH-000019"]), lines(["MCF7"]), tmp_path)
    assert "fetch cell-lines" in found["how"][0]
    assert describe_samples(["MCF7"], tmp_path) is None
    assert len(downloads) == 1


def test_every_kind_of_id_finds_its_line(shared, reference):
    labels = ["ACH.000019", "SIDM00148", "905946.0", "RRID:CVCL_0031", "MCF7_BREAST", "mcf-7"]
    for theirs in (reference, lines(["MCF7", "A549"])):
        assert partners(lines(labels), theirs, shared / "data") == ["MCF7"] * len(labels)


def test_twins_stay_apart(shared, reference):
    query = lines(["KM-H2", "KMH-2", "kmh2", "TT", "T-T", "KMH2_THYROID", "2313287"])
    expected = ["KMH2", "", "", "TTTHYROID", "", "", "2313287"]
    assert partners(query, reference, shared / "data") == expected


@pytest.mark.parametrize("first", [1, 905_000])
def test_patients_are_not_cell_lines(first, shared, reference):
    patients = [str(number) for number in range(first, first + 2500)]
    assert not any(partners(lines(patients), reference, shared / "data"))
    assert describe_samples(patients, shared / "data").isna().all(axis=None)


def test_gdsc2s_names_and_ids_find_the_same_lines(shared, reference):
    table = pd.read_csv(shared / "screens/gdsc2-fitted/GDSC2_fitted_dose_response.csv.gz")
    table = table.drop_duplicates("SANGER_MODEL_ID")
    by_name = partners(lines(table["CELL_LINE_NAME"]), reference, shared / "data")
    assert by_name == partners(lines(table["SANGER_MODEL_ID"]), reference, shared / "data")
    assert len(set(by_name) - {""}) == 483


def test_the_reference_extends_the_published_data(ctrp, reference):
    assert reference.values.shape == (887, 496)
    assert reference.drugs["targets"].count() == 366 and reference.drugs["moa"].count() == 374
    pd.testing.assert_frame_equal(reference.values[ctrp.auc.columns], ctrp.auc)
    pd.testing.assert_frame_equal(reference.values, ctrp.profiles.values)
    assert reference.samples.loc["A375", ["depmap_id", "lineage"]].tolist() == [
        "ACH-000219",
        "skin",
    ]
    assert reference.drugs["name"][find_drug(reference.drugs, "venetoclax")] == "ABT-199"


def test_a_folder_with_the_papers_data_alone_works(shared, tmp_path, downloads):
    for name in ("ctrp-published", "ctrp-auc"):
        (tmp_path / name).symlink_to(shared / "data" / name)
    profiles = cw.load_ctrp_published(data_dir=tmp_path).profiles
    assert profiles.values.shape == (887, 374) and not downloads
    assert "ctrp-wishart fetch" in " ".join(profiles.source.notes)
    with pytest.warns(cw.DataWarning, match="ctrp-wishart fetch"):
        assert cw.load_reference(data_dir=tmp_path, progress=False).values.shape == (887, 374)
    assert len(downloads) == 1


def test_an_unknown_reference_is_refused():
    with pytest.raises(cw.InputError, match="no reference 'gdsc'"):
        cw.load_reference("gdsc")


DRUGS = pd.DataFrame(
    {
        "name": ["ABT-199", "taxol (BRD:BRD-K1)", "(+)-JQ1", "(-)-JQ1", "other"],
        "synonyms": ["Venetoclax;GDC-0199", None, None, None, "abt199"],
    },
    index=list("abcde"),
)


@pytest.mark.parametrize(
    ("query", "drug_id"),
    [("gdc 0199", "a"), ("abt199", "a"), ("Taxol", "b"), ("BRD-K1", "b"), ("(-)-jq1", "d")],
)
def test_a_drug_is_found_by_its_other_names(query, drug_id):
    assert find_drug(DRUGS, query) == drug_id


def test_an_ambiguous_spelling_lists_the_ids():
    with pytest.raises(cw.InputError, match="Give an id: c, d"):
        find_drug(DRUGS, "jq1")


def test_the_archive_gets_synonyms_and_lineages_from_the_data_folder(shared, tmp_path):
    excerpt = shared / "screens/ctrp-excerpt"
    profiles = cw.read_profiles(cw.load_ctrp(excerpt, data_dir=shared / "data"))
    assert profiles.samples["lineage"].notna().all()
    assert profiles.drugs["name"][find_drug(profiles.drugs, "rapamycin")] == "sirolimus"
    assert "synonyms" not in cw.load_ctrp(excerpt, data_dir=tmp_path).drugs
