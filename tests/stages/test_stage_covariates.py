import json

import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.covariates import apply_transforms, learn_covariates

COMPONENTS = ["selectivity_pc1", "selectivity_pc2", "selectivity_pc3"]


@pytest.mark.parametrize(
    ("gate", "columns"),
    [("drug", ["hint"]), ("selectivity", COMPONENTS), ("all", ["hint", *COMPONENTS])],
)
def test_the_gate_names_the_columns(planted, gate, columns):
    assert list(learn_covariates(planted, "none", gate).table) == ["drug_id", *columns]


def test_transforms_survive_json(planted):
    learnt = learn_covariates(planted, "none", "all")
    transforms = json.loads(json.dumps(learnt.transforms))
    again = apply_transforms(transforms, "all", planted)
    pd.testing.assert_frame_equal(again.values, learnt.values)


def test_bare_matrices_have_no_covariates(bare):
    assert learn_covariates(bare, "fingerprint", "drug").table is None
    with pytest.raises(cw.InputError, match="needs responses per sample"):
        learn_covariates(bare, "fingerprint", "all")
