"""The study's tables, beside the figures that Mai and Zhao published."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import plotnine as p9

from ctrp_wishart.report.page import Section, Table, headed, write_page
from ctrp_wishart.report.pictures import Plot
from ctrp_wishart.report.style import METHOD_COLOURS, WORDS, theme, worded
from ctrp_wishart.study.replicates import N_DRAWS, N_SELECTION_DRAWS

_GROUP = ["generator", "p", "n", "method"]
_ERRORS = {"error_weight": "π", "error_dof": "ν", "error_scale": "Σ", "error_coef": "β"}
_PAPER_DRAWS = 15000
_CRITERIA = {"bic": "BIC", "icl": "ICL", "elpd": "elpd"}
_HEADINGS = {name: f"Error of {symbol}" for name, symbol in _ERRORS.items()} | {
    **_CRITERIA,
    "p": "p",
    "n": "n",
    "k": "K",
    "label_ari": "ARI of labels",
    "coverage_dof": "Coverage of ν",
    "coverage_scales": "Coverage of Σ",
    "se": "Standard error",
    "best": "Share of picks",
}
_PARAMETERS = {
    f"{name.replace('error', 'ess')}_{k}": f"{symbol}, component {k}"
    for name, symbol in _ERRORS.items()
    for k in (1, 2)
}


def write_study_report(fits: pd.DataFrame, folder: Path) -> None:
    estimates, criteria = (fits[fits["purpose"] == each] for each in ("estimate", "select"))
    columns = estimates.columns.intersection(
        [*_ERRORS, "label_ari", "coverage_dof", "coverage_scales", "failed"]
    )
    accuracy = estimates.groupby(_GROUP)[columns].mean().reset_index()
    tables = {"accuracy": accuracy, "ess": _ess(estimates), "selection": _selection(criteria)}
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.6g")
    plots = [
        Plot(
            f"errors_{name}",
            f"Errors under the {name} generator.",
            partial(_error_plot, rows),
            reflows=True,
        )
        for name, rows in estimates.groupby("generator")
    ]
    sections = [
        Section(
            "Accuracy",
            f"{fits['replicate'].nunique()} replicates of each setting, under the paper's prior. "
            "Errors are the paper's: absolute for π and ν, squared Frobenius for Σ and β, averaged "
            "over components matched to the truth. Coverage is of 95% intervals.",
            [*_checks(accuracy), *plots, _table("Means", accuracy)],
        ),
        Section(
            "Effective sample size",
            f"One chain of {N_DRAWS[2]:,} draws at p = 2 and {N_DRAWS[8]:,} at p = 8, against the "
            f"paper's {_PAPER_DRAWS:,}. Compare the samplers per draw.",
            [_ess_check(tables["ess"]), _table("Means", tables["ess"])],
        ),
        Section(
            "Choice of K",
            f"The truth is K = 3. Chains have {N_SELECTION_DRAWS:,} draws. "
            "The paper's elpd for bayes is too high by "
            "n·log(n + K − 1), and its ICL follows other formulas than its text.",
            [
                *_selection_checks(tables["selection"]),
                _table("Share of replicates that pick K = 3", _right_picks(tables["selection"])),
                _table("Means and standard errors", tables["selection"]),
            ],
        ),
    ]
    write_page(folder, "page.html", sections, title="Simulation study of Wishart mixtures")


def _table(title: str, rows: pd.DataFrame) -> Table:
    words = {"method": WORDS, "criterion": _CRITERIA, "parameter": _PARAMETERS}
    return Table(title, headed(rows.replace(words), _HEADINGS))


def _selection_checks(table: pd.DataFrame) -> list[str]:
    """The two published figures that neither of the paper's slips touches."""
    rows = table.query("generator == 'mixture' and n == 200 and p == 2 and k == 3")
    rows = rows[(rows["method"] + " " + rows["criterion"]).isin(["em-moe bic", "bayes-moe elpd"])]
    return [
        f"{WORDS[row.method]}, mixture generator, n = 200, p = 2, K = 3: mean "
        f"{_CRITERIA[row.criterion]} is {row.ours:.1f} ± {row.se:.1f}, which is "
        f"{abs(row.ours - row.paper) / row.se:.1f} standard errors from the paper's {row.paper}."
        for row in rows.itertuples()
    ]


def _right_picks(table: pd.DataFrame) -> pd.DataFrame:
    shares = table[table["k"] == 3].pivot(index=_GROUP, columns="criterion", values="best")
    return shares.reset_index()


def _checks(accuracy: pd.DataFrame) -> list[str]:
    errors = accuracy.melt(_GROUP, accuracy.columns.intersection(list(_ERRORS))).dropna()
    falls = errors.groupby(["generator", "p", "method", "variable"])[
        "value"
    ].is_monotonic_decreasing
    largest = accuracy[accuracy["n"] == accuracy["n"].max()]
    coverage = largest[["coverage_dof", "coverage_scales"]]
    return [
        f"Mean error falls with n in {falls.sum()} of {len(falls)} series. The highest share of "
        "EM runs that collapsed or did not converge, in any setting, is "
        f"{accuracy['failed'].max():.0%}.",
        f"At n = {largest['n'].max()}, coverage of ν and Σ runs from "
        f"{coverage.min(axis=None):.1%} to {coverage.max(axis=None):.1%}.",
    ]


def _ess_check(table: pd.DataFrame) -> str:
    ratios = (table["ours"] / table["paper"]).dropna()
    return (
        f"Our ESS is higher in {(ratios > 1).sum()} of the paper's {len(ratios)} cells, "
        f"from {ratios.min():.2f} to {ratios.max():.0f} times its figure."
    )


def _error_plot(rows: pd.DataFrame, narrow: bool = False) -> Any:
    table = rows.melt(_GROUP, rows.columns.intersection(list(_ERRORS))).dropna()
    table = table.assign(variable=table["variable"].map(_ERRORS), p="p = " + table["p"].astype(str))
    return (
        p9.ggplot(worded(table, "method"), p9.aes("factor(n)", "value", fill="method"))
        + p9.geom_boxplot(outlier_size=0.3, size=0.3)
        + p9.facet_grid("variable", "p", scales="free_y")
        + p9.scale_y_log10()
        + p9.scale_fill_manual(METHOD_COLOURS)
        + p9.labs(x="n", y="Error")
        + p9.guides(fill=p9.guide_legend(nrow=2 if narrow else 1))
        + theme(6, narrow)
        + p9.theme(strip_text_y=p9.element_text(rotation=0))
    )


def _published(name: str, keys: list[str], variable: str) -> pd.DataFrame:
    table = pd.read_csv(Path(__file__).with_name(f"paper_{name}.csv"), comment="#")
    return table.melt(keys, var_name=variable, value_name="paper")


def _ess(estimates: pd.DataFrame) -> pd.DataFrame:
    means = estimates.set_index(_GROUP).filter(like="ess_").groupby(_GROUP).mean().reset_index()
    table = means.melt(_GROUP, var_name="parameter", value_name="ours").dropna()
    table = table.merge(_published("ess", _GROUP, "parameter"), "left").sort_values(_GROUP)
    return table.assign(
        ours_per_draw=table["ours"] / table["p"].map(N_DRAWS),
        paper_per_draw=table["paper"] / _PAPER_DRAWS,
    )


def _selection(criteria: pd.DataFrame) -> pd.DataFrame:
    keys = [*_GROUP, "criterion"]
    long = criteria.melt([*_GROUP, "replicate", "k"], ["bic", "icl", "elpd"], "criterion").dropna()
    long["loss"] = long["value"].where(long["criterion"] != "elpd", -long["value"])
    long["best"] = long["loss"] == long.groupby([*keys, "replicate"])["loss"].transform("min")
    table = long.astype({"k": int}).groupby([*keys, "k"], as_index=False)
    means = table.agg(ours=("value", "mean"), se=("value", "sem"), best=("best", "mean"))
    return means.merge(_published("selection", keys, "k").astype({"k": int}), "left")
