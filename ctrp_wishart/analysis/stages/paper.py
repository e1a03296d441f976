"""What Mai and Zhao published for CTRP, beside what we measure."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from ctrp_wishart.analysis.estimators import make_sampler
from ctrp_wishart.analysis.fitting import Fitter, Plan
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.analysis.stages.fits import Fits
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.covariates import CovariateTransform
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.agreement import agreement_table
from ctrp_wishart.models.bayes import BayesianEstimator, BayesianWishartMixture, BayesianWishartMoE
from ctrp_wishart.records.settings import METHOD_NAMES, Settings


class _Row(NamedTuple):
    quantity: str
    paper: str
    ours: str
    reason: str


class _PublishedFit(NamedTuple):
    highest_dof: str
    elpd: str
    elpd_reason: str
    purity: str


_PAPER_K = 5
_PUBLISHED_BLOCK = "370 × 172"
_PUBLISHED_BIC = {("em", 10): "-17742.7", ("em-moe", 11): "-17874.0"}
_PUBLISHED_FITS: dict[type[BayesianEstimator], _PublishedFit] = {
    BayesianWishartMixture: _PublishedFit(
        highest_dof="10.9 and 12.4",
        elpd="9700.2",
        elpd_reason="The paper's weights are not normalised, which adds n·log(n + K − 1) = 2219.6.",
        purity="0.480",
    ),
    BayesianWishartMoE: _PublishedFit(
        highest_dof="10.8 and 12.4",
        elpd="7463.4",
        elpd_reason="Agrees to within the Monte Carlo error of PSIS-LOO.",
        purity="0.490",
    ),
}


@dataclass(frozen=True, eq=False)
class PaperComparison:
    """The paper's figures beside ours."""

    table: pd.DataFrame | None
    """As ``Results.paper_comparison``."""
    skipped: dict[str, str]


def compare_with_paper(
    data: DrugCovariances,
    fits: Fits,
    complete_block: pd.DataFrame | None,
    settings: Settings,
    fitter: Fitter,
) -> PaperComparison:
    """For the published CTRP matrices only. ``complete_block`` is their AUC without gaps."""
    steps = OptionalSteps()
    table = steps.attempt("paper_comparison", _table, data, fits, complete_block, settings, fitter)
    return PaperComparison(table, steps.skipped)


def _table(
    data: DrugCovariances,
    fits: Fits,
    block: pd.DataFrame | None,
    settings: Settings,
    fitter: Fitter,
) -> pd.DataFrame:
    if data.source.format != "ctrp-published" or block is None:
        raise InputError("It applies to the published CTRP matrices only.")
    rows = [_block_row(block)]
    for model in _repeat_bayesian_fits(data, settings, fitter):
        rows += _bayesian_rows(model, data.drugs, block.columns, settings.seed)
    if settings.family == "wishart":
        rows += _bic_rows(fits)
    return pd.DataFrame(rows)


def _block_row(block: pd.DataFrame) -> _Row:
    n_experiments, n_drugs = block.shape
    ours = f"{n_experiments} × {n_drugs}"
    reason = "Its rows are experiments, not cell lines."
    return _Row("Complete AUC block", _PUBLISHED_BLOCK, ours, reason)


def _repeat_bayesian_fits(
    data: DrugCovariances, settings: Settings, fitter: Fitter
) -> list[BayesianEstimator]:
    """The samplers that were asked for, with the paper's own prior, covariates and K."""
    covariates, _notes = CovariateTransform.fit(data.drugs, "tanimoto").apply(data.drugs)
    as_in_paper = replace(settings, preset="paper", family="wishart")
    plans = {
        kind.method: Plan(make_sampler(kind, _PAPER_K, as_in_paper), covariates)
        for kind in _PUBLISHED_FITS
        if kind.method in settings.ks
    }
    return list(fitter.fit(plans, "Repeating the paper's fits").values())


def _bayesian_rows(
    model: BayesianEstimator, drugs: pd.DataFrame, scored_drugs: pd.Index, seed: int
) -> list[_Row]:
    published = _PUBLISHED_FITS[type(model)]
    name = f"{METHOD_NAMES[model.method]}, paper's prior, K = {_PAPER_K}"
    # Components are ordered by their degrees of freedom.
    second_highest, highest = model.dof_[-2:]
    highest_dof = f"{second_highest:.1f} and {highest:.1f}"
    elpd = f"{model.loo().elpd:.1f}"

    clustering = {(model.method, _PAPER_K): pd.Series(model.labels_, drugs.index)}
    scores = agreement_table(drugs["moa"], clustering, {"complete-auc": scored_drugs}, seed)
    purity = _beside_chance(scores, "purity")
    purity_reason = (
        "The published figure appears to be inverse purity, which rewards large clusters. "
        f"Ours is {_beside_chance(scores, 'inverse_purity')}."
    )
    return [
        _Row(f"{name}: two highest ν", published.highest_dof, highest_dof, "The same posterior."),
        _Row(f"{name}: elpd", published.elpd, elpd, published.elpd_reason),
        _Row(f"{name}: purity", published.purity, purity, purity_reason),
    ]


def _beside_chance(scores: pd.DataFrame, metric: str) -> str:
    row = scores[scores["metric"] == metric].iloc[0]
    return f"{row['value']:.3f} (chance {row['chance']:.3f})"


def _bic_rows(fits: Fits) -> list[_Row]:
    rows = []
    for (method, k), published in _PUBLISHED_BIC.items():
        if (method, k) in fits.models:
            quantity = f"{METHOD_NAMES[method]}, K = {k}: BIC"
            ours = f"{fits.models[method, k].bic_:.1f}"
            rows.append(_Row(quantity, published, ours, "Lower is a better optimum."))
    return rows
