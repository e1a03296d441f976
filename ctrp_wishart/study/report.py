"""The study's page: its tables, with a few sentences on what they show."""

from functools import partial
from pathlib import Path

import pandas as pd
import plotnine as p9

from ctrp_wishart.report.blocks import Block, Plot, Section, Table
from ctrp_wishart.report.figures.colours import METHOD_COLOURS
from ctrp_wishart.report.figures.layout import theme
from ctrp_wishart.report.page import write_page
from ctrp_wishart.report.tables import headed
from ctrp_wishart.report.words import WORDS, worded
from ctrp_wishart.study.design import N_DRAWS, N_RETRY_DRAWS, N_SELECTION_DRAWS, TRUE_K
from ctrp_wishart.study.tables import (
    CRITERIA,
    ERROR_SYMBOLS,
    PAPER_DRAWS,
    accuracy_table,
    ess_table,
    long_errors,
    rules_table,
    selection_table,
)
from ctrp_wishart.study.trace_section import trace_section

# The method and criterion of the two published figures that neither of the paper's slips touches.
_COMPARABLE = [("em-moe", "bic"), ("bayes-moe", "elpd")]
_HEADINGS = {
    **{name: f"Error of {symbol}" for name, symbol in ERROR_SYMBOLS.items()},
    **CRITERIA,
    "p": "p",
    "n": "n",
    "k": "K",
    "label_ari": "ARI of labels",
    "coverage_dof": "Coverage of ν",
    "coverage_scales": "Coverage of Σ",
    "se": "Standard error",
    "best": "Share in which it is best",
    "default_rule": "Default rule",
    "paper_rule": "The paper's rule",
    "converged": f"Converged at K = {TRUE_K}",
    "ours_per_draw": "Ours, per draw",
    "paper_per_draw": "The paper's, per draw",
    "ratio_per_draw": "Ratio",
}
_PARAMETERS = {
    "ess_weight_1": "π, component 1",
    "ess_weight_2": "π, component 2",
    "ess_dof_1": "ν, component 1",
    "ess_dof_2": "ν, component 2",
    "ess_scale_1": "Σ, component 1",
    "ess_scale_2": "Σ, component 2",
    "ess_coef_1": "β, component 1",
    "ess_coef_2": "β, component 2",
}


def write_study_report(fits: pd.DataFrame, folder: Path) -> None:
    """Write the page, its figures and four CSV tables, from the fits that ``run_study`` gives."""
    estimates = fits[fits["purpose"] == "estimate"]
    accuracy = accuracy_table(estimates)
    ess = ess_table(estimates)
    candidates = fits[fits["purpose"] == "select"]
    selection = selection_table(candidates)
    rules = rules_table(candidates)

    tables = {
        "accuracy.csv": accuracy,
        "ess.csv": ess,
        "selection.csv": selection,
        "rules.csv": rules,
    }
    for file_name, table in tables.items():
        table.to_csv(folder / file_name, index=False, float_format="%.6g")

    sections = [
        _accuracy_section(estimates, accuracy),
        _ess_section(ess),
        _selection_section(selection, rules),
        trace_section(fits[fits["purpose"] == "trace"]),
    ]
    write_page(folder, "Simulation study of Wishart mixtures", sections)


def _accuracy_section(estimates: pd.DataFrame, accuracy: pd.DataFrame) -> Section:
    guide = (
        f"{estimates['replicate'].nunique()} replicates of each setting, under the paper's prior. "
        "Errors are the paper's: absolute for π and ν, squared Frobenius for Σ and β, averaged "
        "over components matched to the truth. Coverage is of 95% intervals."
    )
    blocks: list[Block] = [_error_sentence(accuracy), _coverage_sentence(accuracy)]
    for generator, rows in estimates.groupby("generator"):
        plot = Plot(
            f"errors_{generator!s}",
            f"Errors under the {generator!s} generator.",
            draw=partial(_error_plot, rows),
            draw_narrow=partial(_error_plot, rows, narrow=True),
        )
        blocks.append(plot)
    blocks.append(_table("Means", accuracy))
    return Section("Accuracy", guide, blocks)


def _error_sentence(accuracy: pd.DataFrame) -> str:
    series = long_errors(accuracy).groupby(["generator", "p", "method", "error"])
    falls = series["value"].is_monotonic_decreasing
    return (
        f"Mean error falls with n in {falls.sum()} of {len(falls)} series. The highest share of "
        "EM runs that collapsed or did not converge, in any setting, is "
        f"{accuracy['failed'].max():.0%}."
    )


def _coverage_sentence(accuracy: pd.DataFrame) -> str:
    largest_n = accuracy["n"].max()
    coverage = accuracy.loc[accuracy["n"] == largest_n, ["coverage_dof", "coverage_scales"]]
    return (
        f"At n = {largest_n}, coverage of ν and Σ runs from "
        f"{coverage.min(axis=None):.1%} to {coverage.max(axis=None):.1%}."
    )


def _error_plot(estimates: pd.DataFrame, narrow: bool = False) -> p9.ggplot:
    errors = worded(long_errors(estimates), "method")
    errors["error"] = errors["error"].map(ERROR_SYMBOLS)
    errors["p"] = "p = " + errors["p"].astype(str)
    return (
        p9.ggplot(errors, p9.aes("factor(n)", "value", fill="method"))
        + p9.geom_boxplot(outlier_size=0.3, size=0.3)
        + p9.facet_grid("error", "p", scales="free_y")
        + p9.scale_y_log10()
        + p9.scale_fill_manual(METHOD_COLOURS)
        + p9.labs(x="n", y="Error")
        + p9.guides(fill=p9.guide_legend(nrow=2 if narrow else 1))
        + theme(height=6, narrow=narrow)
        + p9.theme(strip_text_y=p9.element_text(rotation=0))
    )


def _ess_section(ess: pd.DataFrame) -> Section:
    guide = (
        f"One chain of {N_DRAWS[2]:,} draws at p = 2 and {N_DRAWS[8]:,} at p = 8, against the "
        f"paper's {PAPER_DRAWS:,}, so the samplers are compared per draw."
    )
    ratios = ess["ratio_per_draw"].dropna()
    sentence = (
        f"Our ESS per draw is higher in {(ratios > 1).sum()} of the paper's {len(ratios)} cells, "
        f"from {ratios.min():.2f} to {ratios.max():.0f} times its figure."
    )
    per_draw = ess.drop(columns=["ours", "paper"])
    return Section("Effective sample size", guide, [sentence, _table("Means", per_draw)])


def _selection_section(selection: pd.DataFrame, rules: pd.DataFrame) -> Section:
    guide = (
        f"The truth is K = {TRUE_K}. Chains at other K have {N_SELECTION_DRAWS:,} draws, and any "
        f"that has not converged is run again with {N_RETRY_DRAWS:,}. The paper's elpd "
        "for bayes is too high by n·log(n + K − 1), and its ICL follows other formulas than its "
        "text. By default EM takes the lowest BIC, and a sampler the smallest K that ties with the "
        "highest elpd. The paper's rule takes the smaller of BIC's and ICL's choice, or the "
        "highest elpd. Both pass over fits that have not converged."
    )
    at_true_k = selection[selection["k"] == TRUE_K]
    blocks: list[Block] = [
        _rules_sentence(rules),
        *_comparison_sentences(at_true_k),
        _table(f"Share of replicates that pick K = {TRUE_K}", rules),
        _table("Means and standard errors", selection),
    ]
    return Section("Choice of K", guide, blocks)


def _rules_sentence(rules: pd.DataFrame) -> str:
    default = rules["default_rule"]
    paper = rules["paper_rule"]
    return (
        f"By method and setting, the default rule picks K = {TRUE_K} in {default.min():.0%} to "
        f"{default.max():.0%} of replicates, and the paper's rule in {paper.min():.0%} to "
        f"{paper.max():.0%}."
    )


def _comparison_sentences(at_true_k: pd.DataFrame) -> list[str]:
    rows = at_true_k.query("generator == 'mixture' and n == 200 and p == 2")
    sentences = []
    for row in rows.to_dict("records"):
        if (row["method"], row["criterion"]) not in _COMPARABLE:
            continue
        distance = abs(row["ours"] - row["paper"]) / row["se"]
        sentences.append(
            f"{WORDS[row['method']]}, mixture generator, n = 200, p = 2, K = {TRUE_K}: mean "
            f"{CRITERIA[row['criterion']]} is {row['ours']:.1f} ± {row['se']:.1f}, which is "
            f"{distance:.1f} standard errors from the paper's {row['paper']}."
        )
    return sentences


def _table(title: str, rows: pd.DataFrame) -> Table:
    words = {"method": WORDS, "criterion": CRITERIA, "parameter": _PARAMETERS}
    return Table(title, headed(rows.replace(words), _HEADINGS))
