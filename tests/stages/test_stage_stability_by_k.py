from dataclasses import replace

import numpy as np
import pytest

from ctrp_wishart.analysis.stages.stability_by_k import measure_stability_by_k, recommend_k


@pytest.mark.parametrize(
    ("stability", "highest", "expected"),
    [
        ({2: 0.99, 3: 0.5, 4: 0.8}, 4, 4),
        ({2: 0.99, 3: 0.5, 4: 0.8}, 3, 2),
        ({1: 1.0, 2: 0.4, 3: 0.6, 4: 0.5}, 4, 3),
        ({1: 1.0, 2: 0.9}, 1, 1),
    ],
)
def test_the_recommendation(stability, highest, expected):
    assert recommend_k(stability, highest) == expected


def test_planted_groups_are_stable(planted, fits, settings, fitter):
    by_k = measure_stability_by_k(planted, fits.mixtures, {"em": 2}, settings, fitter)
    assert by_k.recommended_k == 2
    assert by_k.table.to_dict("records")[1] == {
        "k": 2,
        "stability": 1,
        "low": 1,
        "high": 1,
        "recommended": True,
        "resampled": "samples",
    }


@pytest.mark.parametrize(("selected", "expected"), [({"bayes": 1}, 1), ({"em-moe": 1}, 2)])
def test_only_samplers_cap_the_recommendation(bare, fits, settings, fitter, selected, expected):
    by_k = measure_stability_by_k(bare, fits.mixtures, selected, settings, fitter)
    assert by_k.recommended_k == expected
    assert set(by_k.table["resampled"]) == {"drugs"}


def test_unusable_resamples_are_a_reason_to_skip(planted, fits, settings, fitter):
    unmeasured = replace(planted, curves=np.full_like(planted.curves, np.nan))
    by_k = measure_stability_by_k(unmeasured, fits.mixtures, {"em": 2}, settings, fitter)
    assert by_k.recommended_k is None
    assert "No resample" in by_k.skipped["stability"]
