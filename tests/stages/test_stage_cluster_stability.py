from dataclasses import replace

import numpy as np
import pytest

from ctrp_wishart.analysis.stages.cluster_stability import measure_cluster_stability


@pytest.mark.parametrize("method", ["em", "bayes-moe"])
def test_planted_drugs_stay_in_their_clusters(planted, fits, covariates, settings, fitter, method):
    model = fits.models[method, 2]
    stability = measure_cluster_stability(planted, model, covariates.values, settings, fitter)
    assert stability.by_cluster.tolist() == [1, 1]
    assert stability.by_drug["drug_id"].tolist() == planted.drugs.index.tolist()
    assert (stability.by_drug["stability"] == 1).all()


def test_unusable_resamples_are_a_reason_to_skip(planted, fits, covariates, settings, fitter):
    data = replace(planted, curves=np.full_like(planted.curves, np.nan))
    model = fits.mixtures[2]
    stability = measure_cluster_stability(data, model, covariates.values, settings, fitter)
    assert stability.by_drug is None
    assert list(stability.skipped) == ["drug_stability"]
