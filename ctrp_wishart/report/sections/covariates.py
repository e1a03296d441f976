"""The section on whether a drug's properties foretell its cluster."""

from functools import partial

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.colours import cluster_colours
from ctrp_wishart.report.figures.gate_effects import gate_effects
from ctrp_wishart.report.tables import readable_table
from ctrp_wishart.report.words import left_out

_GUIDE = (
    "The experts' models let a drug's properties shift its odds of each cluster. That helps "
    "only if prediction (elpd) gains more than about two standard errors, and the estimate is "
    "reliable: both fits converged and no Pareto k is high. Selectivity comes "
    "from the same measurements as dose shape, so its gain is no independent evidence."
)
_COVARIATE_SETS = {"drug": "The drug's properties", "selectivity": "Selectivity", "all": "Both"}


def section(record: AnalysisRecord) -> Section | None:
    """The gate's effects, and what they gain in prediction."""
    if not record.has_clusters:
        return None
    return Section("Covariates", _GUIDE, [_effects(record), _gain(record)])


def _effects(record: AnalysisRecord) -> Block:
    has_intervals = "bayes-moe" in record.shown
    method = "bayes-moe" if has_intervals else "em-moe"
    parameters = record.parameters[record.parameters["method"] == method]
    effects = parameters[parameters["parameter"] == "coef"]
    if effects.empty:
        return left_out("Gate effects", "They need an experts' model with two clusters or more.")

    ending = ", with 95% intervals." if has_intervals else "."
    caption = (
        f"{METHOD_NAMES[method]}: the effect of one unit of each covariate on the odds of a "
        f"cluster against the last{ending}"
    )
    colours = cluster_colours(record, method)
    return Plot("gate_effects", caption, draw=partial(gate_effects, effects, colours))


def _gain(record: AnalysisRecord) -> Block:
    if record.covariate_gain is None:
        return left_out("The gain from covariates", record.skipped["covariate_gain"])
    rows = record.covariate_gain.replace({"covariates": _COVARIATE_SETS})
    return readable_table("Difference from the plain mixture", rows)
