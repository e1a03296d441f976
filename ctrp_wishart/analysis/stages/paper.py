"""What Mai and Zhao published for CTRP, beside what we measure."""

from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.stages import paper_published as published
from ctrp_wishart.analysis.stages.fits import Fits
from ctrp_wishart.analysis.stages.paper_fits import at_chosen_k, fit_as_in_paper
from ctrp_wishart.analysis.stages.paper_named_drugs import named_drug_table
from ctrp_wishart.analysis.stages.paper_parameters import parameter_table
from ctrp_wishart.analysis.stages.paper_tables import (
    likelihood_excess,
    purity_table,
    scale_table,
    selection_table,
    trace_table,
)
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator, BayesianWishartMoE
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.records.settings import METHOD_NAMES, Settings


class _Row(NamedTuple):
    quantity: str
    paper: str
    ours: str
    reason: str


@dataclass(frozen=True, eq=False)
class PaperComparison:
    """The paper's figures beside ours. ``Results`` has each table with the prefix ``paper_``."""

    table: pd.DataFrame | None = None
    """As ``Results.paper_comparison``."""
    selection: pd.DataFrame | None = None
    parameters: pd.DataFrame | None = None
    purity: pd.DataFrame | None = None
    named_drugs: pd.DataFrame | None = None
    scales: pd.DataFrame | None = None
    traces: pd.DataFrame | None = None
    skipped: dict[str, str] = field(default_factory=dict)


def compare_with_paper(
    data: DrugCovariances,
    fits: Fits,
    complete_block: pd.DataFrame | None,
    settings: Settings,
    fitter: Fitter,
) -> PaperComparison:
    """For the published CTRP matrices only. ``complete_block`` is their AUC without gaps."""
    try:
        return _compare(data, fits, complete_block, settings, fitter)
    except InputError as reason:
        return PaperComparison(skipped={"paper_comparison": str(reason)})


def _compare(
    data: DrugCovariances,
    fits: Fits,
    block: pd.DataFrame | None,
    settings: Settings,
    fitter: Fitter,
) -> PaperComparison:
    if data.source.format != "ctrp-published" or block is None:
        raise InputError("It applies to the published CTRP matrices only.")
    models = fit_as_in_paper(data.drugs, fits, settings, fitter)
    chosen = at_chosen_k(models)
    purity = purity_table(data.drugs, block.columns, chosen, settings.seed)
    experts = chosen.get(BayesianWishartMoE.method)
    return PaperComparison(
        table=_summary(block, chosen, purity),
        selection=_unless_empty(selection_table(models)),
        parameters=_unless_empty(parameter_table(chosen)),
        purity=_unless_empty(purity),
        named_drugs=_unless_empty(named_drug_table(data.drugs["name"], chosen)),
        scales=None if experts is None else scale_table(experts, data.dose_labels),
        traces=trace_table(models) if settings.preset == "paper" else None,
    )


def _unless_empty(table: pd.DataFrame) -> pd.DataFrame | None:
    return None if table.empty else table


def _summary(
    block: pd.DataFrame, chosen: dict[str, WishartEstimator], purity: pd.DataFrame
) -> pd.DataFrame:
    rows = [_block_row(block)]
    for method, model in chosen.items():
        if isinstance(model, BayesianEstimator):
            rows += _bayesian_rows(model, purity[purity["method"] == method])
    rows += [_bic_row(model) for model in chosen.values() if isinstance(model, EMEstimator)]
    return pd.DataFrame(rows)


def _block_row(block: pd.DataFrame) -> _Row:
    n_experiments, n_drugs = block.shape
    ours = f"{n_experiments} × {n_drugs}"
    reason = "Its rows are experiments, not cell lines."
    return _Row("Complete AUC block", published.BLOCK_SHAPE, ours, reason)


def _bayesian_rows(model: BayesianEstimator, scores: pd.DataFrame) -> list[_Row]:
    method = model.method
    k = published.CHOSEN_K[method]
    name = f"{METHOD_NAMES[method]}, paper's prior, K = {k}"

    printed_dof = " and ".join(f"{dof.value:.1f}" for dof in published.PARAMETERS[method]["dof"])
    # Components are ordered by their degrees of freedom.
    second_highest, highest = model.dof_[-2:]
    highest_dof = f"{second_highest:.1f} and {highest:.1f}"

    printed_elpd = f"{published.criteria(method)[k]['elpd_loo']:.1f}"
    if model.uses_covariates:
        elpd_reason = "Agrees to within the Monte Carlo error of PSIS-LOO."
    else:
        elpd_reason = (
            "The paper's weights are not normalised, which adds "
            f"n·log(n + K − 1) = {likelihood_excess(k):.1f}."
        )

    printed_purity = f"{published.PURITY[method]:.3f}"
    purity_reason = (
        "The published figure appears to be inverse purity, which rewards large clusters. "
        f"Ours is {_beside_chance(scores, 'inverse_purity')}."
    )
    return [
        _Row(f"{name}: two highest ν", printed_dof, highest_dof, "The same posterior."),
        _Row(f"{name}: elpd", printed_elpd, f"{model.loo().elpd:.1f}", elpd_reason),
        _Row(f"{name}: purity", printed_purity, _beside_chance(scores, "purity"), purity_reason),
    ]


def _beside_chance(scores: pd.DataFrame, metric: str) -> str:
    row = scores[scores["metric"] == metric].iloc[0]
    return f"{row['ours']:.3f} (chance {row['chance']:.3f})"


def _bic_row(model: EMEstimator) -> _Row:
    k = published.CHOSEN_K[model.method]
    quantity = f"{METHOD_NAMES[model.method]}, K = {k}: BIC"
    printed = published.criteria(model.method)[k]["bic"]
    return _Row(quantity, f"{printed:.1f}", f"{model.bic_:.1f}", "Lower is a better optimum.")
