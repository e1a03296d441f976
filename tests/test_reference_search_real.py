"""The figures of docs/compare-method.md, on fewer draws: GDSC2's drugs searched in CTRP."""

import importlib.util
from pathlib import Path

import pytest

_SPEC = importlib.util.spec_from_file_location(
    "comparing", Path(__file__).parents[1] / "benchmarks" / "comparing.py"
)
comparing = importlib.util.module_from_spec(_SPEC)
_SPEC.loader.exec_module(comparing)


@pytest.fixture(scope="module")
def task(shared):
    return comparing.load_task(
        shared / "data",
        shared / "screens" / "gdsc2-fitted" / "GDSC2_fitted_dose_response.csv.gz",
        shared / "reference" / "gdsc2_in_ctrp.csv",
    )


def test_another_labs_drugs_are_found_more_often_than_by_pearson(task):
    assert task.queries.shape == (483, 85)
    pearson = comparing.hit_rate(task, comparing.by_pearson, task.queries)
    assert pearson == pytest.approx(0.67, abs=0.005)
    assert comparing.hit_rate(task, comparing.by_compare, task.queries) >= 0.72


def test_designed_lines_beat_random_ones(task):
    designed = comparing.on_designed_panel(task, 50)
    at_random = comparing.on_random_panels(task, 50, n_draws=6)
    designed_rate = comparing.hit_rate(task, comparing.by_compare, designed)
    assert designed_rate > comparing.hit_rate(task, comparing.by_compare, at_random) + 0.08


@pytest.mark.parametrize(("size", "n_draws"), [(25, 6), (50, 3), (483, 1)])
def test_confident_targets_are_right_three_times_in_four(task, size, n_draws):
    calls = comparing.first_targets(task, comparing.on_random_panels(task, size, n_draws))
    assert calls["right"][calls["probability"] >= comparing.CONFIDENT].mean() >= 0.75


def test_shuffled_profiles_give_no_more_discoveries_than_the_rate(task):
    values = comparing.shuffled(task.queries.sample(50, random_state=0), n_draws=4)
    for rate, share in comparing.share_with_discovery(task, values).items():
        standard_error = (rate * (1 - rate) / values.shape[1]) ** 0.5
        assert share <= rate + 3 * standard_error
