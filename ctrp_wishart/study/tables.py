"""The study's tables: means over replicates, beside the figures that Mai and Zhao published."""

from pathlib import Path

import pandas as pd

from ctrp_wishart.models.selection_rules import RULES
from ctrp_wishart.study.design import N_DRAWS, TRUE_K

# The columns that name one method in one setting.
GROUP = ["generator", "p", "n", "method"]
ERROR_SYMBOLS = {"error_weight": "π", "error_dof": "ν", "error_scale": "Σ", "error_coef": "β"}
CRITERIA = {"bic": "BIC", "icl": "ICL", "elpd": "elpd"}
PAPER_DRAWS = 15_000

_MEASURES = [*ERROR_SYMBOLS, "label_ari", "coverage_dof", "coverage_scales", "failed"]


def accuracy_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """Mean errors, coverage and share of failures, from the fits at the true K."""
    measured = [column for column in estimates.columns if column in _MEASURES]
    return estimates.groupby(GROUP)[measured].mean().reset_index()


def long_errors(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each error that a table holds: ``GROUP``, then error (its name) and value."""
    measured = [column for column in table.columns if column in ERROR_SYMBOLS]
    return table.melt(id_vars=GROUP, value_vars=measured, var_name="error").dropna()


def ess_table(estimates: pd.DataFrame) -> pd.DataFrame:
    """Mean effective sample sizes, ours and the paper's, in all and per draw."""
    measured = [column for column in estimates.columns if column.startswith("ess_")]
    means = estimates.groupby(GROUP)[measured].mean().reset_index()
    ours = means.melt(id_vars=GROUP, var_name="parameter", value_name="ours").dropna()
    published = _read_published("paper_ess.csv", keys=GROUP, across="parameter")

    table = ours.merge(published, how="left").sort_values(GROUP)
    table["ours_per_draw"] = table["ours"] / table["p"].map(N_DRAWS)
    table["paper_per_draw"] = table["paper"] / PAPER_DRAWS
    table["ratio_per_draw"] = table["ours_per_draw"] / table["paper_per_draw"]
    return table


def selection_table(fits: pd.DataFrame) -> pd.DataFrame:
    """Each criterion at each K, from the fits across K.

    The columns are our mean, its standard error, the share of replicates in which that K is
    best, and the paper's mean.
    """
    keys = [*GROUP, "criterion"]
    values = fits.melt(
        id_vars=[*GROUP, "replicate", "k"], value_vars=list(CRITERIA), var_name="criterion"
    )
    values = values.dropna().astype({"k": int})

    lower_is_better = values["criterion"] != "elpd"
    values["loss"] = values["value"].where(lower_is_better, -values["value"])
    lowest_loss = values.groupby([*keys, "replicate"])["loss"].transform("min")
    values["best"] = values["loss"] == lowest_loss

    means = values.groupby([*keys, "k"], as_index=False).agg(
        ours=("value", "mean"),
        se=("value", "sem"),
        best=("best", "mean"),
    )
    published = _read_published("paper_selection.csv", keys=keys, across="k")
    return means.merge(published.astype({"k": int}), how="left")


def rules_table(fits: pd.DataFrame) -> pd.DataFrame:
    """The share of replicates in which each rule picks the true K, and that fit converged."""
    shares = [*(f"{rule}_rule" for rule in RULES), "converged"]
    return fits[fits["k"] == TRUE_K].groupby(GROUP)[shares].mean().reset_index()


def _read_published(file_name: str, keys: list[str], across: str) -> pd.DataFrame:
    """One row a cell of the paper's table. ``across`` names what its other columns stand for."""
    table = pd.read_csv(Path(__file__).with_name(file_name), comment="#")
    return table.melt(id_vars=keys, var_name=across, value_name="paper")
