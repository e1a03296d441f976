from dataclasses import replace

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.paper import compare_with_paper


def test_the_papers_fit_is_repeated_with_its_own_prior(planted, fits, settings, fitter):
    data = replace(planted, source=cw.Source(format="ctrp-published"))
    one_sampler = replace(settings, ks={"bayes": [2]})
    table = compare_with_paper(data, fits, data.auc, one_sampler, fitter).table

    model = cw.BayesianWishartMixture(
        5,
        prior=cw.Prior.paper(),
        n_chains=2,
        n_draws=settings.n_draws,
        n_warmup=100,
        random_state=0,
    ).fit(data.matrices)
    ours = table.set_index("paper")["ours"]
    assert list(ours.index) == ["370 × 172", "10.9 and 12.4", "9700.2", "0.480"]
    assert ours["370 × 172"] == "60 × 18"
    assert ours["9700.2"] == f"{model.loo().elpd:.1f}"


def test_other_screens_are_not_compared(planted, fits, settings, fitter):
    comparison = compare_with_paper(planted, fits, planted.auc, settings, fitter)
    assert comparison.table is None
    assert "published CTRP matrices only" in comparison.skipped["paper_comparison"]
