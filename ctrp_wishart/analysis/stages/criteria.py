"""The K that each method's own criterion selects: BIC for EM, elpd for the samplers."""

from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.analysis.stages.fits import Fits
from ctrp_wishart.models.selection import choose_k

SELECTION_COLUMNS = [
    "method",
    "k",
    "log_likelihood",
    "bic",
    "icl",
    "elpd_loo",
    "elpd_se",
    "selected",
    "at_edge",
    "n_occupied",
    "converged",
    "max_pareto_k",
    "n_high_pareto_k",
    "max_r_hat",
    "min_ess",
    "n_best_starts",
]


@dataclass(frozen=True, eq=False)
class Criteria:
    """How well each fit does, and each method's best K."""

    selected: dict[str, int]
    """K by method."""
    table: pd.DataFrame
    """As ``Results.selection``."""
    notes: list[str]


def select_by_criteria(fits: Fits, rule: str = "default") -> Criteria:
    """Apply a ``rule`` of ``select_k`` to each method. Each preset has the rule of its name."""
    selected = {}
    tables = []
    notes = []
    for method in fits.methods:
        choice = choose_k(fits.by_k(method), rule)
        selected[method] = choice.k
        at_edge = choice.table["selected"] & choice.at_edge
        tables.append(choice.table.assign(method=method, at_edge=at_edge))
        notes += [f"{method}: {note}" for note in choice.notes]
    table = pd.concat(tables, ignore_index=True).reindex(columns=SELECTION_COLUMNS)
    return Criteria(selected, table, notes)
