import numpy as np
import pytest

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.settings import make_settings, repeating_call

DEFAULTS = {
    "k": None,
    "methods": None,
    "preset": "default",
    "structure": None,
    "gate": "drug",
    "seed": 0,
    "n_chains": 4,
    "n_draws": 2000,
    "n_warmup": 1000,
    "n_resamples": 20,
}


def settings_for(n_drugs, **choices):
    return make_settings(n_drugs, **(DEFAULTS | choices))


@pytest.mark.parametrize(
    ("n_drugs", "expected"), [(3, [1, 2]), (17, [1, 2]), (18, [2, 3]), (400, list(range(2, 12)))]
)
def test_the_range_of_k_grows_with_the_drugs(n_drugs, expected):
    assert list(settings_for(n_drugs).ks.values()) == [expected] * 4


def test_the_papers_preset():
    settings = settings_for(400, preset="paper")
    assert settings.structure == "tanimoto"
    assert max(settings.ks["em"]) == 11
    assert max(settings.ks["bayes"]) == 8


@pytest.mark.parametrize("k", [[4, 2, 4], np.array([4, 2]), iter([2, 4])])
def test_methods_and_k_are_put_in_order(k):
    settings = settings_for(30, k=k, methods=["bayes", "em"])
    assert list(settings.ks.items()) == [("em", [2, 4]), ("bayes", [2, 4])]


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"k": 31}, "only 30 matrices"),
        ({"k": []}, "k is empty"),
        ({"methods": []}, "No method"),
        ({"methods": "kmeans"}, "'kmeans' is no method"),
        ({"n_draws": 49}, "at least 50"),
    ],
)
def test_bad_choices_are_refused(choice, message):
    with pytest.raises(cw.InputError, match=message):
        settings_for(30, **choice)


def test_the_repeating_call():
    settings = settings_for(30, k=3, methods="em")
    assert repeating_call(settings, k_was_given=True) == (
        "cw.analyze(data, preset='default', seed=0, structure='fingerprint', gate='drug', "
        "n_chains=4, n_draws=2000, n_warmup=1000, n_resamples=20, "
        "family='wishart', methods=['em'], k=[3])"
    )
    assert repeating_call(settings, k_was_given=False).endswith("k=None)")
