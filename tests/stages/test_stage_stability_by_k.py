from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from ctrp_wishart.analysis.stages.stability_by_k import (
    highest_supported_k,
    measure_stability_by_k,
    recommend_k,
)


def table_of(rows):
    table = pd.DataFrame(rows, columns=["k", "stability", "sd"])
    return table.assign(se=table["sd"] / np.sqrt(20))


@pytest.mark.parametrize(
    ("rows", "highest", "expected"),
    [
        ([(2, 0.99, 0.01), (3, 0.5, 0.1), (4, 0.9, 0.1)], 4, 4),
        ([(2, 0.99, 0.01), (3, 0.5, 0.1), (4, 0.9, 0.1)], 3, 2),
        ([(2, 0.99, 0.01), (3, 0.5, 0.1), (4, 0.82, 0.1)], 4, 2),
        ([(2, 0.99, 0.01), (3, 0.9, 0.1), (4, 0.5, 0.1)], 4, 2),
        ([(2, 0.99, 0.01), (3, 0.9, 0.04), (4, 0.5, 0.1)], 4, 3),
        ([(1, 1.0, 0), (2, 0.4, 0.1), (3, 0.6, 0.1), (4, 0.5, 0.1)], 4, 3),
        ([(1, 1.0, 0), (2, 0.9, 0.01)], 1, 1),
    ],
)
def test_the_recommendation(rows, highest, expected):
    assert recommend_k(table_of(rows), highest, converged=range(5)) == expected


@pytest.mark.parametrize(("converged", "expected"), [([2, 3], 3), ([2], 2), ([4], 3), ([], 3)])
def test_a_converged_fit_goes_first_among_the_stable(converged, expected):
    table = table_of([(2, 1.0, 0), (3, 1.0, 0), (4, 0.5, 0.1)])
    assert recommend_k(table, 4, converged) == expected


def test_planted_groups_are_stable(planted, fits, settings, fitter):
    by_k = measure_stability_by_k(planted, fits, {"em": 2}, settings, fitter)
    assert by_k.recommended_k == 2
    assert by_k.table.drop(columns="one_cloud").to_dict("records")[1] == {
        "k": 2,
        "stability": 1,
        "low": 1,
        "high": 1,
        "sd": 0,
        "se": 0,
        "recommended": True,
        "resampled": "samples",
    }


def test_drugs_are_resampled_where_there_are_no_curves(bare, fits, settings, fitter):
    by_k = measure_stability_by_k(bare, fits, {"em": 2}, settings, fitter)
    assert set(by_k.table["resampled"]) == {"drugs"}


@pytest.mark.parametrize(
    ("method", "converged", "expected"),
    [("bayes", [1, 2], 1), ("bayes", [1], 2), ("bayes", [2], 2), ("em-moe", [1, 2], 2)],
)
def test_only_converged_samplers_cap_k(fits, method, converged, expected):
    models = {(method, k): SimpleNamespace(converged_=k in converged) for k in (1, 2)}
    assert highest_supported_k(replace(fits, models=models), {method: 1}) == expected


def test_unusable_resamples_are_a_reason_to_skip(planted, fits, settings, fitter):
    unmeasured = replace(planted, curves=np.full_like(planted.curves, np.nan))
    by_k = measure_stability_by_k(unmeasured, fits, {"em": 2}, settings, fitter)
    assert by_k.recommended_k is None
    assert "No resample" in by_k.skipped["stability"]
