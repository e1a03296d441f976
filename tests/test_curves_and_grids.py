"""Curves, dose grids and single covariances, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ctrp_wishart as cw
from ctrp_wishart.data import curves as curves_module
from ctrp_wishart.data.covariances import check_doses, covariance
from ctrp_wishart.data.curves import Curves, drug_curves, merge_doses
from ctrp_wishart.data.grids import choose_grid, place

NAN = np.nan


def curves_of(doses, values):
    values = np.array(values, dtype=float)
    return Curves(np.array(doses, dtype=float), np.arange(len(values)), values, values.size)


def screen_of(rows):
    responses = pd.DataFrame(rows, columns=["drug_id", "sample", "dose", "response"])
    ids = responses["drug_id"].unique()
    return cw.Screen(responses, pd.DataFrame({"name": ids}, index=ids))


def grid_for(series, align):
    return choose_grid([np.array(doses, dtype=float) for doses in series], align)


def test_doses_that_differ_by_rounding_take_the_commonest_spelling():
    doses, groups = merge_doses(np.array([0.125, 0.13, 1, 8, 8.3]), np.array([1, 5, 1, 4, 2]))
    assert doses.tolist() == [0.13, 1, 8]
    assert groups.tolist() == [0, 0, 1, 2, 2]


def test_a_dense_series_does_not_chain_into_one_dose():
    _, groups = merge_doses(np.array([1, 1.04, 1.08, 1.12, 1.16]), np.ones(5, dtype=int))
    assert groups.tolist() == [0, 0, 1, 1, 2]


def test_curves_average_replicates_and_sort_samples_and_doses():
    rows = [
        ("b", "z", 10, 0.2),
        ("a", "y", 5, 0.9),
        ("b", "x", 1, 1.0),
        ("b", "z", 10.2, 0.4),
        ("b", "x", 10, 0.5),
    ]
    curves, samples = drug_curves(screen_of(rows))
    assert samples.tolist() == ["x", "y", "z"]
    assert curves["a"].samples.tolist() == [1]
    assert curves["b"].samples.tolist() == [0, 2]
    assert curves["b"].doses.tolist() == [1, 10]
    assert curves["b"].n_rows == 4
    assert_allclose(curves["b"].values, [[1.0, 0.5], [NAN, 0.3]])


@pytest.mark.parametrize(("dose", "response"), [(0, 1.0), (NAN, 1.0), (1, np.inf)])
def test_a_screen_made_by_hand_is_checked(dose, response):
    with pytest.raises(cw.InputError, match="doses above zero and finite responses"):
        drug_curves(screen_of([("a", "x", dose, response)]))


def test_the_limit_on_cells_counts_all_drugs(monkeypatch):
    monkeypatch.setattr(curves_module, "MAX_CELLS", 3)
    rows = [(drug, sample, 1, 0.5) for drug in "ab" for sample in "xy"]
    assert len(drug_curves(screen_of(rows[:3]))[0]) == 2
    with pytest.raises(cw.InputError, match="limit of 3"):
        drug_curves(screen_of(rows))


@pytest.mark.parametrize(("n_usual", "is_mixed"), [(8, True), (9, False)])
def test_the_main_range_is_that_of_most_curves(n_usual, is_mixed):
    values = [[1, 1, 1, NAN]] * n_usual + [[NAN, 1, 1, 1]]
    found = curves_of([1, 2, 4, 8], values).main_range()
    assert found.doses.tolist() == [1, 2, 4]
    assert found.is_mixed == is_mixed


def test_interpolation_is_linear_in_log_dose_and_stops_at_each_curves_ends():
    curves = curves_of([1, 4, 16], [[1, 0.6, 0], [1, NAN, 0], [1, 0.6, NAN]])
    expected = [[NAN, 1, 0.8, 0.3], [NAN, 1, 0.75, 0.25], [NAN, 1, 0.8, NAN]]
    assert_allclose(curves.interpolated(np.array([0.5, 0.97, 2, 8])), expected)


def test_the_area_is_the_mean_height_over_log_dose():
    # One step at a mean height of 0.8, then two steps at 0.3.
    assert_allclose(curves_of([1, 2, 8], [[1, 0.6, 0]]).areas(), [1.4 / 3])
    assert_allclose(curves_of([5], [[0.7]]).areas(), [0.7])


def test_the_shared_grid_may_be_an_overlap_that_no_drug_has_alone():
    assert grid_for([[1, 2, 4, 8], [2, 4, 8, 16]], "shared").tolist() == [2, 4, 8]


def test_the_shared_grid_prefers_three_doses_to_more_data_on_two():
    assert grid_for([[1, 2]] * 10 + [[1, 2, 4]], "shared").tolist() == [1, 2, 4]


def test_of_equal_shared_grids_the_higher_is_taken():
    assert grid_for([[8, 16, 32], [1, 2, 4]], "shared").tolist() == [8, 16, 32]


@pytest.mark.parametrize(("n_long", "n_ranks"), [(1, 3), (2, 5)])
def test_the_number_of_ranks_keeps_the_most_points(n_long, n_ranks):
    series = [[1, 2, 4]] + [[1, 2, 4, 8, 16]] * n_long
    assert grid_for(series, "rank").tolist() == list(range(1, n_ranks + 1))


def test_the_interpolated_grid_spans_the_overlap_and_is_no_denser_than_the_drugs():
    series = [[0.1, 1, 10, 100], [1, 10, 100, 1000]]
    assert_allclose(grid_for(series, "interpolate"), [1, 10, 100])


@pytest.mark.parametrize(
    ("align", "grid", "expected"),
    [
        ("shared", [1.03, 16], [1, 0]),
        ("shared", [1.1, 16], None),
        ("rank", [1, 2], [0.6, 0]),
        ("rank", [1, 2, 3, 4], None),
        ("interpolate", [2, 8], [0.8, 0.3]),
        ("interpolate", [2, 32], None),
    ],
)
def test_a_drug_is_placed_only_on_a_grid_that_it_covers(align, grid, expected):
    values = place(curves_of([1, 4, 16], [[1, 0.6, 0]]), np.array(grid, dtype=float), align)
    if expected is None:
        assert values is None
    else:
        assert_allclose(values, [expected])


@pytest.mark.parametrize(("shrinkage", "between"), [(0, 2.5), (0.5, 1.25), ("auto", 1.5), (1, 0)])
def test_shrinkage_spares_the_variances_and_gapped_curves_do_not_count(shrinkage, between):
    values = np.array([[10, 6], [9, 8], [8, 1], [NAN, 50]])
    assert_allclose(covariance(values, shrinkage), [[1, between], [between, 13]])


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([[1, 2], [2, 1]], "only 2 samples"),
        ([[1, 2], [1, 3], [1, 5]], "the same in every sample"),
        ([[1, 2], [2, 4], [4, 8]], "singular"),
        ([[1e200, 2], [2, 4], [4, 9]], "too large"),
    ],
)
def test_a_drug_without_a_covariance_gets_a_reason(values, reason):
    assert reason in covariance(np.array(values, dtype=float), 0)


@pytest.mark.parametrize("doses", [[], [0, 1], [1, NAN], ["high"], range(1, 202)])
def test_doses_that_make_no_grid_are_refused(doses):
    with pytest.raises(cw.InputError, match="1 to 200 doses above zero"):
        check_doses(doses)
