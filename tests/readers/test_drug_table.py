"""Joining the user's table of drugs, and reading its structures and statuses."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from rdkit import Chem

import ctrp_wishart as cw
from ctrp_wishart.data.readers.drug_cells import listed_names
from ctrp_wishart.data.status import is_experimental
from ctrp_wishart.data.structures import parse_smiles

STRUCTURES = ["CCOc1ccccc1N", "CCCCN(C)CCO", "OCc1ccncc1F"]


def read(table, drugs=("a", "b", "c"), **options):
    screen = pd.DataFrame({"drug": drugs, "sample": "x", "dose_uM": 1, "viability": 0.9})
    return cw.read_screen(screen, drugs=pd.DataFrame(table), **options)


def warnings_of(screen):
    return " ".join(screen.source.warnings)


def test_flags_name_the_columns():
    table = {"drug": list("abc"), "hits": "A, B", "x": STRUCTURES, "stage": "probe"}
    drugs = read(table, target_column="hits", smiles_column="x", status_column="stage").drugs
    assert drugs.loc["a", ["targets", "smiles", "status"]].tolist() == [
        "A;B",
        STRUCTURES[0],
        "probe",
    ]


def test_smiles_are_found_by_their_content():
    table = {"drug": list("abc"), "organ": ["CNS", "NO", "B"], "smiles": "see x", "x": STRUCTURES}
    screen = read(table)
    assert screen.drugs["smiles"].tolist() == STRUCTURES
    assert "'smiles' holds no readable SMILES" in warnings_of(screen)


@pytest.mark.parametrize("text", ["CC(O)C(C)N |&1:1,3|", "CC(O)C(C)N |&1:1,3|, CC", "CC(O)C(C)N,C"])
def test_a_cxsmiles_is_one_structure(text):
    assert Chem.MolToSmiles(parse_smiles(text)) == Chem.CanonSmiles("CC(O)C(C)N")


def test_too_few_structures_get_a_note():
    with pytest.warns(cw.DataWarning, match="Fewer than three SMILES"):
        assert cw.drug_covariates(pd.DataFrame({"smiles": ["CCO", "CCN", "?"]})).empty


@pytest.mark.parametrize(
    ("cell", "names"),
    [
        ("Tarceva, OSI-774,CP-358774", ["Tarceva", "OSI-774", "CP-358774"]),
        ("2,4-diol, N,N-dimethyl,(2R,3S)-x", ["2,4-diol", "N,N-dimethyl", "(2R,3S)-x"]),
        ("Benzamide, 4-amino|x; NA", ["Benzamide, 4-amino", "x"]),
    ],
)
def test_lists_of_names(cell, names):
    assert listed_names(cell) == names


def test_synonyms_join_unless_shared_and_exact_names_win():
    table = {
        "name": ["one", "two", "three (T-3)", "four (hydrate)"],
        "aliases": ["uno, two, both", "dos|both", None, None],
        "moa": ["m1", "m2", "m3", "m4"],
    }
    expected = {
        "UNO": "m1",
        "two": "m2",
        "both": "",
        "T3": "m3",
        "three": "m3",
        "zwei (dos)": "m2",
        "one (X-1)": "m1",
        "five (hydrate)": "",
    }
    screen = read(table, list(expected))
    assert screen.drugs["moa"].fillna("").to_dict() == expected
    assert screen.drugs.loc["two", "synonyms"] == "dos;both"
    assert "both could be several" in warnings_of(screen)


def test_names_on_several_rows_are_synonyms():
    table = {
        "improve_drug_id": ["S1", "S1", "S1", "S2", "S2"],
        "chem_name": ["sti571", "imatinib", "salt", "salt", "other"],
        "canSMILES": [STRUCTURES[0], None, None, STRUCTURES[1], None],
    }
    drugs = read(table, ["imatinib", "salt"]).drugs
    assert drugs["smiles"].fillna("").tolist() == [STRUCTURES[0], ""]
    assert drugs.loc["imatinib", "name"] == "imatinib"
    assert drugs.loc["imatinib", "synonyms"] == "sti571;imatinib;salt"


def test_the_rows_of_a_drug_are_merged():
    table = {
        "drug": list("aabb"),
        "moa": ["NA", "m", "p", "q"],
        "target": ["A,B", "B;C", None, "D"],
    }
    screen = read(table, ["a", "b"])
    assert screen.drugs["moa"].tolist() == ["m", "p"]
    assert screen.drugs["targets"].tolist() == ["A;B;C", "D"]
    assert "rows of b conflict in 'moa'" in warnings_of(screen)


def test_spellings_of_a_status():
    probes = ["not approved", "Unapproved", "non-FDA", "pre-clinical", "Not FDA-approved"]
    probes += ["GE-active", "not yet approved by the FDA", "FDA: no", "not in clinical trials"]
    in_patients = ["investigational", "Phase 2", "Launched-2004", "not approved, phase 3", "FDA"]
    assert_array_equal(is_experimental(pd.Series(probes)), 1)
    assert_array_equal(is_experimental(pd.Series(in_patients)), 0)
    assert np.isnan(is_experimental(pd.Series(["odd", None]))).all()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("max_phase", [4.0, 0, 0.5]),
        ("Phase", ["4,0", "0", "II"]),
        ("Approved", ["yes", "No", "Y"]),
        ("FDA approved", [1, 0, 1]),
    ],
)
def test_a_status_that_needs_its_header(header, cells):
    drugs = read({"drug": list("abc"), header: cells}).drugs
    assert cw.drug_covariates(drugs).to_dict("list") == {"experimental": [0, 1, 0]}


def test_unknown_statuses_are_reported():
    screen = read({"drug": list("abc"), "status": ["in stock", "ordered", "FDA"]})
    assert "'in stock', 'ordered' is not known" in warnings_of(screen)


def test_a_word_among_numbers_is_named():
    screen = read({"drug": list("abc"), "weight": ["310.5", "about 120", "400"]})
    assert "'weight' is read as text because of 'about 120'" in warnings_of(screen)
