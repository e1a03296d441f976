"""Matrices from R and NumPy. fixtures/make_r_files.R wrote the R files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.data.readers.containers.matrix_files import holds_matrices

FIXTURES = Path(__file__).parent / "fixtures"


def matrices(n=3):
    return np.array([k * np.eye(3) + 1 for k in range(1, n + 1)])


@pytest.mark.parametrize(
    "name", ["p_p_n.rds", "n_p_p.rds", "by.rds", "tapply.rds", "gaps.rds", "with_drugs.RData"]
)
def test_r_matrices_keep_their_names(name):
    assert holds_matrices(FIXTURES / name)
    data = cw.read_matrices(FIXTURES / name)
    np.testing.assert_array_equal(data.matrices, matrices())
    assert data.drugs.index.tolist() == ["a", "b", "c"]


def test_two_factors_name_a_matrix_together_and_null_is_accounted_for():
    data = cw.read_matrices(FIXTURES / "two_factors.rds")
    np.testing.assert_array_equal(data.matrices, matrices())
    assert data.drugs.index.tolist() == ["a:x", "b:x", "a:y"]
    assert data.excluded["drug_id"].tolist() == ["b:y"]


def test_two_matrices_of_one_name_are_both_kept():
    data = cw.read_matrices(FIXTURES / "same_name.rds")
    np.testing.assert_array_equal(data.matrices, matrices())
    assert data.drugs.index.tolist() == ["a", "b", "a (2)"]
    assert "named 'a'" in data.source.warnings[0]


def test_sheet_chooses_among_objects():
    with pytest.raises(cw.InputError, match="'matrices', 'cube'"):
        cw.read_matrices(FIXTURES / "two_sets.RData")
    data = cw.read_matrices(FIXTURES / "two_sets.RData", sheet="cube")
    assert "p × p × n" in data.source.notes[0]
    assert not holds_matrices(FIXTURES / "with_drugs.RData", sheet="drugs")


@pytest.mark.parametrize("n", [2, 3, 5])
@pytest.mark.parametrize(("axis", "order"), [(0, "n × p × p"), (2, "p × p × n")])
def test_symmetry_decides_the_order_of_a_numpy_array(tmp_path, n, axis, order):
    np.save(tmp_path / "a.npy", np.moveaxis(matrices(n), 0, axis))
    data = cw.read_matrices(tmp_path / "a.npy")
    np.testing.assert_array_equal(data.matrices, matrices(n))
    assert order in data.source.notes[0]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"stack": np.ones((2, 3, 4))}, "2 × 3 × 4"),
        ({"stack": matrices(), "names": ["a"]}, "1 names for 3 matrices"),
        ({"stack": np.array([{}, {}])}, "no readable matrices"),
        ({"stack": np.ones((0, 3, 3))}, "no matrix"),
    ],
)
def test_unusable_arrays(tmp_path, arrays, message):
    np.savez(tmp_path / "a.npz", **arrays)
    with pytest.raises(cw.InputError, match=message):
        cw.read_matrices(tmp_path / "a.npz")


def test_read_screen_points_to_read_matrices(tmp_path):
    np.savez(tmp_path / "a.npz", a=np.eye(2), b=np.eye(2))
    with pytest.raises(cw.InputError, match="read_matrices"):
        cw.read_screen(tmp_path / "a.npz")


def test_columns_of_the_drug_table_can_be_named():
    drugs = pd.DataFrame({"drug": ["a", "b", "c"], "hits": ["EGFR", "BRAF", "MTOR"]})
    data = cw.read_matrices(FIXTURES / "by.rds", drugs=drugs, target_column="hits")
    assert data.drugs["targets"].tolist() == ["EGFR", "BRAF", "MTOR"]
