from pathlib import Path

import numpy as np
import pytest

import ctrp_wishart as cw


@pytest.mark.parametrize("name", ["format-1"])
def test_results_and_models_of_every_release_open(name):
    results = cw.load_results(Path(__file__).parent / "released" / name)
    assert len(results.shown) == 4 and len(results.similar("SIM-001")) == 10
    for method, k in results.shown.items():
        saved = results.assignments.query(f"method == {method!r} and k == {k}")
        placed = cw.assign(results, results.data, method=method).table
        np.testing.assert_allclose(placed["probability"], saved["probability"], atol=1e-9)
        assert placed["cluster"].tolist() == saved["cluster"].tolist()
    assert np.isfinite(results.model.loo().elpd) and len(results.model.summary())
