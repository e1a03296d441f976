"""Profiles of a screen's curves, profiles that a caller has edited, and ``inspect``."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.cli.commands.inspect import inspect
from ctrp_wishart.cli.reading import DoseGrid, DrugTable, Reading, read
from ctrp_wishart.data.profiles import aligned

DOSES = {"a": [0.01, 0.1, 1, 10], "b": [0.01, 0.1, 1, 10], "off": list(3e-5 * 2.0 ** np.arange(10))}


@pytest.fixture
def table():
    random = np.random.default_rng(0)
    rows = []
    for drug, doses in DOSES.items():
        for line in range(30):
            midpoint = doses[-2] * 10 ** random.normal(0, 0.7)
            for dose in doses:
                viability = 1 / (1 + dose / midpoint) + random.normal(0, 0.01)
                rows.append((drug, f"s{line:02}", f"ACH-{line:06}", dose, viability))
    return pd.DataFrame(rows, columns=["drug", "sample", "DepMap_ID", "dose_uM", "viability"])


def area(table, drug, sample):
    curve = table[(table["drug"] == drug) & (table["sample"] == sample)]
    logs = np.log(curve["dose_uM"])
    return np.trapezoid(curve["viability"], logs) / np.ptp(logs)


def test_a_drug_off_the_grid_has_a_profile(table):
    data = cw.dose_covariances(cw.read_screen(table), doses=DOSES["a"])
    profiles = cw.read_profiles(table)
    assert list(data.drugs.index) == ["a", "b"]
    pd.testing.assert_frame_equal(data.profiles.values, profiles.values)
    pd.testing.assert_frame_equal(data.auc, profiles.values[["a", "b"]])
    assert profiles.values["off"]["s03"] == pytest.approx(area(table, "off", "s03"))
    assert profiles.curves.shape == (3, 30, 7)
    assert profiles.doses[2, [0, -1]] == pytest.approx([DOSES["off"][0], DOSES["off"][-1]])
    assert profiles.samples["depmap_id"]["s03"] == "ACH-000003"


def test_a_short_curve_is_estimated_only_from_a_telling_part(table):
    of_a = table["drug"] == "a"
    no_top = of_a & (table["sample"] == "s00") & (table["dose_uM"] == 10)
    only_lowest = of_a & (table["sample"] == "s01") & (table["dose_uM"] > 0.01)
    values = cw.read_profiles(table[~no_top & ~only_lowest]).values["a"]
    assert values["s00"] == pytest.approx(area(table, "a", "s00"), abs=0.03)
    assert np.isnan(values["s01"])


def test_the_sources_own_auc_is_kept(table):
    screen = cw.read_screen(table)
    own = cw.read_profiles(screen).values * 16
    pd.testing.assert_frame_equal(cw.read_profiles(replace(screen, auc=own)).values, own)


def test_other_fields_follow_the_values(table):
    whole = cw.read_profiles(table)
    some = aligned(replace(whole, values=whole.values[["off", "a"]]))
    assert list(some.drugs.index) == ["off", "a"]
    np.testing.assert_array_equal(some.curves, whole.curves[[2, 0]])
    fewer = aligned(replace(whole, values=whole.values.iloc[:5].add_prefix("x")))
    assert list(fewer.drugs["name"]) == ["xa", "xb", "xoff"]
    assert fewer.curves is None
    assert len(fewer.samples) == 5
    shuffled = whole.values.sample(frac=1, random_state=0)
    assert aligned(replace(whole, values=shuffled)).curves is None


@pytest.mark.parametrize(
    ("values", "says"),
    [
        (pd.DataFrame({"a": [1, np.inf]}), "infinite"),
        (pd.DataFrame({"a": [1, ">10"]}), "text"),
        (pd.DataFrame({"a": [1, 2]}, ["x", "x"]), "twice"),
        (pd.DataFrame(), "one or more"),
    ],
)
def test_values_that_cannot_be_used_are_refused(values, says):
    with pytest.raises(cw.InputError, match=says):
        aligned(cw.Profiles(values, pd.DataFrame({"name": ["a"]}, ["a"])))


def test_inspect_shows_summaries(table, tmp_path, capsys):
    path = tmp_path / "auc.csv"
    cw.read_profiles(table).values.to_csv(path)
    assert isinstance(read(path, DrugTable(), Reading(), DoseGrid()), cw.Profiles)
    inspect(path, DrugTable(), Reading(sensitive="high"), DoseGrid())
    shown = capsys.readouterr().out
    assert "Higher values are taken as more sensitive" in shown
    assert "Values: minus AUC" in shown


def test_inspect_shows_a_screen_without_a_covariance(table, tmp_path, capsys):
    table[table["sample"] < "s02"].to_csv(tmp_path / "few.csv", index=False)
    inspect(tmp_path / "few.csv", DrugTable(), Reading(), DoseGrid())
    assert "neighbours and targets: 3 drugs" in capsys.readouterr().out
