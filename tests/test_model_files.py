"""Model files of every format open, and predict as they did when they were written."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import ctrp_wishart as cw
from ctrp_wishart.models import model_file
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian

RELEASED = Path(__file__).parent / "released"
FORMAT_2 = RELEASED / "model-format-2"
every_method = pytest.mark.parametrize("method", ESTIMATORS)


def version_of(path):
    with np.load(path) as arrays:
        return json.loads(arrays["header"].tobytes())["version"]


@every_method
def test_format_2_predicts_as_recorded(method):
    path = FORMAT_2 / f"{method}.npz"
    recorded = json.loads((FORMAT_2 / "recorded.json").read_text())
    model = cw.load_model(path)
    assert version_of(path) == 2
    assert type(model) is ESTIMATORS[method]

    items = recorded["matrices"], recorded["covariates"] if model.uses_covariates else None
    expected = recorded[method]
    np.testing.assert_allclose(model.score_samples(*items), expected["log_density"])
    np.testing.assert_allclose(model.predict_proba(*items), expected["membership"], atol=1e-12)
    if is_bayesian(method):
        assert model.loo().elpd == pytest.approx(expected["elpd"])


@every_method
def test_format_1_is_migrated_and_saved_in_the_present_format(method, tmp_path):
    path = RELEASED / "format-1" / "models" / f"{method}-k2.npz"
    model = cw.load_model(path)
    assert version_of(path) == 1
    assert vars(model)["family"] == "wishart"  # Its own, not the class's default.
    model.save(tmp_path / "model")
    assert version_of(tmp_path / "model") == model_file.FORMAT_VERSION
    np.testing.assert_array_equal(cw.load_model(tmp_path / "model").scales_, model.scales_)


@every_method
def test_a_pickle_without_a_family_is_wishart(method):
    model = cw.load_model(FORMAT_2 / f"{method}.npz")
    means = model.mean_matrices()
    del model.family
    unpickled = pickle.loads(pickle.dumps(model))
    assert unpickled.get_params()["family"] == "wishart"
    np.testing.assert_array_equal(unpickled.mean_matrices(), means)


def test_a_later_format_asks_for_an_upgrade(tmp_path, monkeypatch):
    model = cw.load_model(FORMAT_2 / "em.npz")
    with monkeypatch.context() as patch:
        patch.setattr(model_file, "FORMAT_VERSION", 99)
        model.save(tmp_path / "model")
    with pytest.raises(cw.InputError, match="Upgrade"):
        cw.load_model(tmp_path / "model")


def test_a_cut_file_or_one_without_a_model_is_refused(tmp_path):
    (tmp_path / "cut").write_bytes((FORMAT_2 / "em.npz").read_bytes()[:200])
    model_file.write_model_file(cw.Prior(), tmp_path / "prior")
    for name in ("cut", "prior"):
        with pytest.raises(cw.InputError, match="damaged or is not a saved model"):
            cw.load_model(tmp_path / name)
