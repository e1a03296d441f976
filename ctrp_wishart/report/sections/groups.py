"""The section on whether the clusters are groups, or slices of one cloud."""

from typing import NamedTuple

import pandas as pd

from ctrp_wishart.common.thresholds import STABLE
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.report.blocks import Block, Section
from ctrp_wishart.report.tables import readable_table

_GUIDE = (
    "A mixture cuts any data into clusters, even one smooth cloud of drugs. Three checks say how "
    "much to read into them, and the first decides whether they count as groups."
)
_MODELS = {
    "log-gaussian": "Gaussian on log S",
    "wishart": "Wishart",
    "inverse-wishart": "Inverse Wishart",
}


class _Check(NamedTuple):
    question: str
    answer: str
    evidence: str


def section(record: AnalysisRecord) -> Section | None:
    """The three checks in plain words, then the tables behind them."""
    if record.held_out is None or record.spread_check is None:
        return None
    checks = [
        _prediction(record.held_out, bool(record.groups_supported)),
        _recurrence(record),
        _spread(record.spread_check, record.primary),
    ]
    rows = pd.DataFrame([check for check in checks if check is not None])
    held_out = record.held_out.replace({"model": _MODELS})
    blocks: list[Block] = [
        readable_table("The checks", rows),
        readable_table("Prediction of left-out drugs", held_out, folded=True),
        readable_table(
            "Spread of the standardised log determinant", record.spread_check, folded=True
        ),
    ]
    return Section("Groups or one cloud", _GUIDE, blocks)


def _prediction(held_out: pd.DataFrame, supported: bool) -> _Check | None:
    mixtures = held_out[held_out["k"] > 1].dropna(subset="over_cloud")
    if mixtures.empty:
        return None
    best = mixtures.sort_values("over_cloud").iloc[-1]
    side = "above" if best["over_cloud"] > 0 else "below"
    return _Check(
        "Do clusters predict left-out drugs clearly better than one cloud?",
        "Yes: there are groups." if supported else "No: read them as slices of a continuum.",
        f"The best mixture, of {best['k']} clusters, scores {abs(best['over_cloud']):.1f} {side} "
        f"the best cloud in log density (standard error {best['over_cloud_se']:.1f}).",
    )


def _recurrence(record: AnalysisRecord) -> _Check | None:
    if record.stability is None or "one_cloud" not in record.stability:
        return None
    shown = record.stability[record.stability["k"] == record.shown[record.primary]]
    shown = shown.dropna(subset=["stability", "one_cloud"])
    if shown.empty:
        return None
    row = shown.iloc[0]
    return _Check(
        f"Do the same clusters return when the {row['resampled']} are resampled?",
        "Mostly, though slices of a cloud can too." if row["stability"] >= STABLE else "Not well.",
        f"They agree at {row['stability']:.2f} of 1. Slices of a simulated cloud without groups "
        f"reach about {row['one_cloud']:.2f}.",
    )


def _spread(spread_check: pd.DataFrame, method: str) -> _Check | None:
    rows = spread_check[spread_check["method"] == method]
    if rows.empty:
        return None
    row = rows.iloc[0]
    return _Check(
        "Do drugs lie as close to their clusters as the model expects?",
        "Yes." if row["passed"] else "No: go by a drug's stability, not its probability.",
        f"Their spread is {row['observed']:.2f}, where the model expects {row['low']:.2f} to "
        f"{row['high']:.2f}.",
    )
