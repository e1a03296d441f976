import numpy as np
import pandas as pd

from ctrp_wishart.analysis.stages.assignments import list_assignments


def test_models_have_probabilities_and_baselines_do_not(planted, fits):
    clusterings = fits.clusterings(planted.drugs.index)
    clusterings["auc-complete", 2] = pd.Series({"d7": 1, "d2": 0})
    table = list_assignments(planted.drugs, clusterings, fits.models)

    baseline = table.query("method == 'auc-complete'")
    assert baseline[["name", "cluster"]].to_numpy().tolist() == [["D7", 2], ["D2", 1]]
    assert baseline["probability"].isna().all()
    mixture = table.query("method == 'em' and k == 2")
    expected = fits.mixtures[2].predict_proba(planted.matrices).max(axis=1)
    np.testing.assert_allclose(mixture["probability"], expected)
