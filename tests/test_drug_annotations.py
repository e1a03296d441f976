"""What is derived from a table of drugs, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.data.annotations import all_classes, class_members, named_classes, target_members
from ctrp_wishart.data.covariates import CovariateTransform
from ctrp_wishart.data.lookup import find_drug
from ctrp_wishart.data.structures import tanimoto

DRUGS = pd.DataFrame(
    {
        "name": ["Erlotinib", "twin", "Twin", "7"],
        "moa": ["EGFR", "Other kinases", None, "Miscoding"],
        "targets": ["EGFR;ERBB2", "ERBB2", None, ""],
    },
    index=["D1", "D2", "7", "D4"],
)


def test_a_catch_all_class_is_no_mechanism():
    assert all_classes(DRUGS)["D2"] == "Other kinases"
    assert named_classes(DRUGS).dropna().to_dict() == {"D1": "EGFR", "D4": "Miscoding"}
    expected = {"EGFR": [1, 0, 0, 0], "Miscoding": [0, 0, 0, 1]}
    assert class_members(DRUGS).to_dict("list") == expected


def test_a_drug_may_have_several_targets_or_none():
    assert target_members(DRUGS).to_dict("list") == {"EGFR": [1, 0, 0, 0], "ERBB2": [1, 1, 0, 0]}


@pytest.mark.parametrize("members", [class_members, target_members])
def test_a_table_without_annotations_has_no_groups(members):
    assert members(DRUGS[["name"]]).shape == (4, 0)


@pytest.mark.parametrize(("query", "drug_id"), [(" ERLOTINIB ", "D1"), ("d2", "D2"), (7, "7")])
def test_a_drug_is_found_by_id_or_name(query, drug_id):
    assert find_drug(DRUGS, query) == drug_id


@pytest.mark.parametrize(
    ("query", "advice"),
    [("twin", "Give an id: D2, 7"), ("erlotnib", "Did you mean Erlotinib"), ("xyz", "drugs.csv")],
)
def test_a_failed_lookup_says_what_to_type(query, advice):
    with pytest.raises(cw.InputError, match=advice):
        find_drug(DRUGS, query)


def test_tanimoto_is_shared_bits_over_all_bits():
    others = np.array([[1.0, 1, 0], [0, 1, 1], [0, 0, 1]])
    assert tanimoto(others[:1], others).tolist() == [[1, 1 / 3, 0]]


def test_preclinical_is_experimental_and_an_unknown_status_takes_the_mean():
    drugs = pd.DataFrame({"status": ["Preclinical", "clinical", "Launched", "probe", "?"]})
    with pytest.warns(cw.DataWarning, match="status is missing or unreadable for 4"):
        assert cw.drug_covariates(drugs)["experimental"].tolist() == [1, 0, 0, 1, 0.5]


def test_a_transform_drops_collinear_columns_and_fills_unseen_levels():
    drugs = pd.DataFrame(
        {
            "covariate:mass": [1, 2, 3, 6],
            "covariate:double": [2, 4, 6, 12],
            "covariate:form": ["salt", "base", "base", "base"],
        }
    )
    other = pd.DataFrame({"covariate:mass": [np.inf, 5], "covariate:form": ["salt", "ester"]})
    table, notes = CovariateTransform.fit(drugs, None).apply(other)
    assert table.to_dict("list") == {"mass": [3, 5], "form=salt": [1, 0.25]}
    assert notes[0] == "Covariate double is constant or collinear: not used."
    assert len(notes) == 3
