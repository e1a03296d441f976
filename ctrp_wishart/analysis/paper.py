"""What Mai and Zhao published for CTRP, beside what we measure."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.presets import estimator
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.covariates import CovariateTransform
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.agreement import agreement_table
from ctrp_wishart.records.settings import METHOD_NAMES, Settings

_ELPD = {"bayes": "9700.2", "bayes-moe": "7463.4"}
_PURITY = {"bayes": "0.480", "bayes-moe": "0.490"}
_DOF = {"bayes": "10.9 and 12.4", "bayes-moe": "10.8 and 12.4"}
_BIC = {("em", 10): "-17742.7", ("em-moe", 11): "-17874.0"}
_ELPD_REASONS = {
    "bayes": "The paper's weights are not normalised, which adds n·log(n + K − 1) = 2219.6.",
    "bayes-moe": "Agrees to within the Monte Carlo error of PSIS-LOO.",
}


def paper_comparison(
    data: DrugCovariances, settings: Settings, fits: dict, block: Any, fitter: Fitter
) -> pd.DataFrame:
    """The Bayesian rows come from fits with the paper's own prior, covariates and K = 5."""
    if data.source.format != "ctrp-published" or block is None:
        raise InputError("It applies to the published CTRP matrices only.")
    covariates = CovariateTransform.fit(data.drugs, "tanimoto").apply(data.drugs)[0]
    as_paper = replace(settings, preset="paper")
    plans = {m: (estimator(as_paper, m, 5), covariates) for m in _ELPD if m in settings.ks}
    size = "{} × {}".format(*block.shape)
    rows = [("Complete AUC block", "370 × 172", size, "Its rows are experiments, not cell lines.")]
    for method, model in fitter.fit(plans, "Repeating the paper's fits").items():
        name = f"{METHOD_NAMES[method]}, paper's prior, K = 5"
        classes, labels = data.drugs["moa"], pd.Series(model.labels_, data.drugs.index)
        dof = " and ".join(f"{value:.1f}" for value in model.dof_[-2:])
        scores = agreement_table(classes, {(method, 5): labels}, {"": block.columns}, settings.seed)
        purity, inverse = (
            "{value:.3f} (chance {chance:.3f})".format(**scores.set_index("metric").loc[metric])
            for metric in ("purity", "inverse_purity")
        )
        rows += [
            (f"{name}: two highest ν", _DOF[method], dof, "The same posterior."),
            (f"{name}: elpd", _ELPD[method], f"{model.loo().elpd:.1f}", _ELPD_REASONS[method]),
            (
                f"{name}: purity",
                _PURITY[method],
                purity,
                "The published figure appears to be inverse purity, which rewards large clusters. "
                f"Ours is {inverse}.",
            ),
        ]
    rows += [
        (
            f"{METHOD_NAMES[m]}, K = {k}: BIC",
            bic,
            f"{fits[m, k].bic_:.1f}",
            "Lower is a better optimum.",
        )
        for (m, k), bic in _BIC.items()
        if (m, k) in fits
    ]
    return pd.DataFrame(rows, columns=["quantity", "paper", "ours", "reason"])


def matrix_comparison(data: DrugCovariances, published: DrugCovariances | None) -> pd.DataFrame:
    if published is None or not np.array_equal(data.doses, published.doses):
        raise InputError("It needs the archive at the paper's doses, and the published matrices.")
    common = data.drugs.index.intersection(published.drugs.index)
    if common.empty:
        raise InputError("No analysed drug is among the published ones.")
    table = {"drug_id": common.repeat(len(data.doses)), "dose": np.tile(data.doses, len(common))}
    for name, each in (("published", published), ("recomputed", data)):
        matrices = each.matrices[each.drugs.index.get_indexer(common)]
        variances = np.diagonal(matrices, 0, 1, 2)
        steps = np.diagonal(matrices, 1, 1, 2) / np.sqrt(variances[:, 1:] * variances[:, :-1])
        table[f"{name}_variance"] = variances.ravel()
        table[f"{name}_correlation"] = np.c_[steps, np.full(len(common), np.nan)].ravel()
    return pd.DataFrame(table)
