"""The rules that choose K from a table of criteria. ``select_k`` describes them."""

from typing import NamedTuple

import pandas as pd

from ctrp_wishart.common.thresholds import HIGH_PARETO_K, NEGLIGIBLE_ELPD

RULES = ("default", "paper")


class Decision(NamedTuple):
    """A chosen K and its caveats, as in ``Selection``."""

    k: int
    at_edge: bool
    converged: bool
    notes: list[str]


def contenders(table: pd.DataFrame) -> pd.DataFrame:
    """The rows whose fits may decide K. A demand that no fit meets is waived."""
    if "collapsed" in table and not table["collapsed"].all():
        table = table[~table["collapsed"]]
    if table["converged"].any():
        table = table[table["converged"]]
    return table


def k_of_highest_elpd(table: pd.DataFrame) -> int:
    """The K that sets the bar for the others. ``table`` is indexed by K."""
    return _k_of_lowest(-contenders(table)["elpd_loo"])


def decide(table: pd.DataFrame, rule: str) -> Decision:
    """Apply one of ``RULES`` to the columns of ``Selection.table``, indexed by rising K."""
    if "elpd_loo" in table:
        chosen, notes = _choose_by_elpd(table, rule)
    else:
        chosen, notes = _choose_by_bic(table, rule)

    converged = bool(table.loc[chosen, "converged"])
    judged = table.index
    if not converged:
        notes.append(f"No usable fit converged, so K = {chosen} is provisional. Run them longer.")
    elif not table["converged"].all():
        judged = table.index[table["converged"]]
        passed_over = ", ".join(map(str, table.index.difference(judged)))
        notes.append(f"Passed over, as not converged: K = {passed_over}.")

    is_highest = chosen == max(judged)
    is_lowest = chosen == min(judged) and chosen > 1
    at_edge = len(table) > 1 and (is_highest or is_lowest)
    if at_edge:
        extent = "the range tried" if len(judged) == len(table) else "the fits that converged"
        notes.append(f"K = {chosen} is at the edge of {extent}; one beyond may do better.")
    return Decision(chosen, at_edge, converged, notes)


def _choose_by_elpd(table: pd.DataFrame, rule: str) -> tuple[int, list[str]]:
    best = k_of_highest_elpd(table)
    chosen = best
    if rule == "default":
        candidates = contenders(table)
        margin = candidates["difference_se"].clip(lower=NEGLIGIBLE_ELPD)
        ties_with_best = -candidates["elpd_difference"] <= margin
        chosen = int(candidates.index[ties_with_best].min())
    notes = []
    for k in sorted({chosen, best}):
        n_high = table.loc[k, "n_high_pareto_k"]
        if n_high:
            notes.append(
                f"At K = {k}, Pareto k exceeds {HIGH_PARETO_K} for {n_high!s} of the matrices, "
                "so its elpd is uncertain and probably too high."
            )
    return chosen, notes


def _choose_by_bic(table: pd.DataFrame, rule: str) -> tuple[int, list[str]]:
    candidates = contenders(table)
    by_bic = _k_of_lowest(candidates["bic"])
    by_icl = _k_of_lowest(candidates["icl"])
    if by_bic == by_icl:
        return by_bic, []
    disagreement = f"BIC prefers K = {by_bic} and ICL K = {by_icl}"
    if rule == "paper":
        return min(by_bic, by_icl), [f"{disagreement}; the smaller is taken."]
    return by_bic, [f"{disagreement}; BIC's is taken, since ICL merges components that overlap."]


def _k_of_lowest(criterion: pd.Series) -> int:
    return int(criterion.index[int(criterion.argmin())])
