from dataclasses import replace

import numpy as np
import pytest

from ctrp_wishart.analysis import resampling
from ctrp_wishart.analysis.stages.cluster_stability import measure_cluster_stability
from ctrp_wishart.evaluation.stability import refit_labels


@pytest.mark.parametrize("method", ["em", "bayes-moe"])
def test_planted_drugs_stay_in_their_clusters(planted, fits, covariates, settings, fitter, method):
    model = fits.models[method, 2]
    stability = measure_cluster_stability(planted, model, covariates.values, settings, fitter)
    assert stability.by_cluster.tolist() == [1, 1]
    assert stability.by_drug["drug_id"].tolist() == planted.drugs.index.tolist()
    assert (stability.by_drug["stability"] == 1).all()


@pytest.mark.parametrize(("preset", "refitted_by"), [("default", "em"), ("paper", "bayes")])
def test_em_stands_in_for_the_sampler_but_not_for_the_papers_prior(
    planted, fits, covariates, settings, fitter, monkeypatch, preset, refitted_by
):
    methods = set()

    def watched(estimator, *arguments):
        methods.add(estimator.method)
        return refit_labels(estimator, *arguments)

    monkeypatch.setattr(resampling, "refit_labels", watched)
    model = fits.models["bayes", 2]
    settings = replace(settings, preset=preset)
    measure_cluster_stability(planted, model, covariates.values, settings, fitter)
    assert methods == {refitted_by}


def test_unusable_resamples_are_a_reason_to_skip(planted, fits, covariates, settings, fitter):
    data = replace(planted, curves=np.full_like(planted.curves, np.nan))
    model = fits.mixtures[2]
    stability = measure_cluster_stability(data, model, covariates.values, settings, fitter)
    assert stability.by_drug is None
    assert list(stability.skipped) == ["drug_stability"]
