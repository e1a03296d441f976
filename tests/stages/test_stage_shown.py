from dataclasses import replace

import pytest

from ctrp_wishart.analysis.stages.shown import choose_shown_fits
from ctrp_wishart.records.settings import METHODS

SELECTED = {"em": 1, "em-moe": 2, "bayes": 1, "bayes-moe": 2}


def test_the_recommended_k_holds_for_every_method(fits, settings):
    shown = choose_shown_fits(fits, SELECTED, 2, settings)
    assert shown.ks == dict.fromkeys(METHODS, 2)
    assert shown.primary_model is fits.models["bayes", 2]
    assert set(fits.models) - set(shown.kept_models) == {("bayes-moe", 1)}


@pytest.mark.parametrize(("preset", "recommended"), [("paper", 2), ("default", None)])
def test_otherwise_each_method_keeps_its_own_k(fits, settings, preset, recommended):
    shown = choose_shown_fits(fits, SELECTED, recommended, replace(settings, preset=preset))
    assert shown.ks == SELECTED


@pytest.mark.parametrize(
    ("methods", "choices", "primary"),
    [
        (METHODS, {}, "bayes"),
        (METHODS, {"preset": "paper"}, "bayes-moe"),
        (METHODS, {"gate": "all"}, "bayes-moe"),
        (["em", "bayes-moe"], {}, "bayes-moe"),
        (["em", "em-moe"], {"gate": "all"}, "em-moe"),
    ],
)
def test_the_primary_method(fits, settings, methods, choices, primary):
    shown = choose_shown_fits(fits, dict.fromkeys(methods, 2), 2, replace(settings, **choices))
    assert shown.primary == primary
