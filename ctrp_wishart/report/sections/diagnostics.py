"""The section on whether the fits converged."""

from functools import partial

from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.blocks import Block, Plot, Section
from ctrp_wishart.report.figures.colours import cluster_colours
from ctrp_wishart.report.figures.em_convergence import em_convergence
from ctrp_wishart.report.figures.sampler import coclustering, sampler_health, traces
from ctrp_wishart.report.tables import readable_table

_GUIDE = "For a statistician: did the computation itself work?"


def section(record: AnalysisRecord) -> Section | None:
    """The checks of each sampler and of EM, then the table of parameters."""
    if not record.has_clusters:
        return None
    models = [record.models[method, k] for method, k in record.shown.items()]
    blocks: list[Block] = []

    for model in models:
        if isinstance(model, BayesianEstimator):
            blocks.extend(_sampler_plots(record, model))

    if isinstance(record.model, BayesianEstimator):
        caption = "How often two drugs share a cluster. Clean blocks mean sure assignments."
        blocks.append(Plot("coclustering", caption, draw=partial(coclustering, record.model)))

    em_models = [model for model in models if isinstance(model, EMEstimator)]
    if em_models:
        caption = "EM's log-likelihood as it climbs, and where each start ended."
        blocks.append(Plot("em_convergence", caption, draw=partial(em_convergence, em_models)))

    parameters = record.parameters[record.parameters["parameter"] != "scale"]
    title = "Parameters (dof is ν; Σ is in parameters.csv)"
    blocks.append(readable_table(title, parameters, folded=True))
    return Section("Diagnostics", _GUIDE, blocks)


def _sampler_plots(record: AnalysisRecord, model: BayesianEstimator) -> list[Plot]:
    name = METHOD_NAMES[model.method]
    parameters = record.parameters[record.parameters["method"] == model.method]
    return [
        Plot(
            f"traces_{model.method}",
            f"{name}: traces, in the clusters' colours. Chains should look alike.",
            draw=partial(traces, model, cluster_colours(record, model.method)),
        ),
        Plot(
            f"health_{model.method}",
            f"{name}: R-hat and Pareto k belong left of the line, effective draws right.",
            draw=partial(sampler_health, model, parameters),
        ),
    ]
