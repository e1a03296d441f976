"""Small made-up files in the forms that labs send. ``cases/cases.json`` says what is right."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))
# These cannot be read at all. Every other case must give its values, whatever it also says.
REFUSED = re.compile(r"message_|unread_formulas|unread_open_quote")


def cases_with(field):
    return [name for name, case in CASES.items() if field in case and not REFUSED.match(name)]


@pytest.fixture
def path(name, tmp_path):
    """A copy whose name gives nothing away."""
    return shutil.copy(FOLDER / name, tmp_path / f"input{Path(name).suffix}")


def assert_says(text, name):
    for pattern in CASES[name]["says"]:
        assert re.search(pattern, text, re.IGNORECASE), text


@pytest.mark.parametrize("name", cases_with("values"))
def test_the_values_are_right(name, path):
    screen = cw.read_screen(path, **CASES[name].get("options", {}))
    expected = pd.read_csv(FOLDER / CASES[name]["values"], dtype={"drug": str})
    found = screen.responses.astype({"drug_id": str, "sample": str}).set_axis(
        expected.columns, axis=1
    )
    found, expected = (each.sort_values(list(each.columns)) for each in (found, expected))
    for column in ("drug", "sample"):
        assert found[column].tolist() == expected[column].tolist()
    np.testing.assert_allclose(found["dose"], expected["dose"], rtol=1e-4)
    np.testing.assert_allclose(found["viability"], expected["viability"], atol=1e-3)
    counts = screen.row_counts
    assert counts.read == counts.used + sum(counts.set_aside.values())


@pytest.mark.parametrize("name", ["unit_not_molar.csv", "pool_time_points.csv"])
def test_the_warning_names_the_cause(name, path):
    assert_says(" ".join(cw.read_screen(path).source.warnings), name)


@pytest.mark.parametrize("name", [name for name in CASES if REFUSED.match(name)])
def test_the_refusal_names_the_cause(name, path):
    with pytest.raises(cw.InputError, match="input") as refusal:
        cw.read_screen(path)
    assert_says(str(refusal.value), name)


@pytest.mark.parametrize("name", cases_with("matrices"))
def test_every_matrix_is_read_under_its_name(name, path):
    data = cw.read_matrices(path)
    expected = CASES[name]["matrices"]
    assert len(data.matrices) == expected["n"]
    assert "first" not in expected or data.drugs["name"].iloc[0] == expected["first"]


@pytest.mark.filterwarnings("error::ctrp_wishart.errors.DataWarning")
@pytest.mark.parametrize("name", cases_with("first_drug"))
def test_the_drug_table_is_understood(name, path):
    drugs = cw.read_screen(FOLDER / "expected.csv", drugs=path).drugs
    first = {**drugs.iloc[0], **cw.drug_covariates(drugs).iloc[0], "readable": True}
    assert CASES[name]["first_drug"].items() <= first.items()
