import pytest

import ctrp_wishart as cw
from ctrp_wishart.analysis.skipping import OptionalSteps


def refuse(reason):
    raise cw.InputError(reason)


def test_a_refusal_is_kept_and_a_result_is_passed_on():
    steps = OptionalSteps()
    assert steps.attempt("first", refuse, reason="Too few drugs.") is None
    assert steps.attempt("second", abs, -2) == 2
    assert steps.skipped == {"first": "Too few drugs."}


def test_other_errors_are_not_hidden():
    with pytest.raises(ValueError, match="invalid literal"):
        OptionalSteps().attempt("parse", int, "x")
