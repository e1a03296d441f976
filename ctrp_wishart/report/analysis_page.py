"""The report of an analysis: which sections it has, and what each says."""

from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ctrp_wishart.common.thresholds import CONFIDENT, N_PERMUTATIONS, SIGNIFICANT
from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report import charts, cluster_figures, fit_figures
from ctrp_wishart.report.auc_figure import auc_heatmap
from ctrp_wishart.report.cluster_colours import cluster_colours
from ctrp_wishart.report.drug_cards import drug_cards
from ctrp_wishart.report.page import Section, Table, headed, write_page
from ctrp_wishart.report.pictures import Plot
from ctrp_wishart.report.style import WORDS, worded

_HEADINGS = {
    "k": "K",
    "q_value": "q (false discovery)",
    "p_value": "p",
    "in_all": "In the screen",
    "se": "Standard error",
    "r_hat": "R-hat",
    "ess_bulk": "ESS",
    "ess_tail": "Tail ESS",
    "bic": "BIC",
    "icl": "ICL",
    "drug_id": "Id",
    "elpd_difference": "Gain in elpd",
    "elpd_loo": "elpd",
    "elpd_se": "Its standard error",
    "sd": "SD",
}
_GATES = {"drug": "The drug's properties", "selectivity": "Selectivity", "all": "Both"}


def write_report(results: AnalysisRecord, folder: Path) -> None:
    source = results.data.source
    parts = [_data, _choice_of_k, _clusters, _mechanisms, _similarity, _drugs, _gate, _diagnostics]
    if source.format.startswith("ctrp") and not source.simulated:
        parts.append(_paper)
    write_page(
        folder,
        "analysis.html",
        [part(results) for part in (*parts, _methods)],
        watermark="SIMULATED" * source.simulated,
        title=f"Which drugs behave alike in {source.name}",
        findings=results.findings,
        cards=drug_cards(results),
    )


def _table(title: str, rows: pd.DataFrame, folded: bool = False) -> Table | None:
    rows = worded(rows, *rows.columns.intersection(["method", "metric", "view", "drug_set"]))
    rows = headed(rows.dropna(axis=1, how="all"), _HEADINGS)
    return Table(title, rows, folded) if len(rows) else None


def _if_present(results: AnalysisRecord, field: str, what: str, blocks: Any) -> list[Any]:
    if (value := getattr(results, field)) is None:
        return [f"{what}: left out. {results.skipped[field]}"]
    return blocks(value)


def _plot(
    results: AnalysisRecord, field: str, what: str, caption: str, draw: Any, reflows: bool = True
) -> list[Any]:
    return _if_present(
        results, field, what, lambda value: [Plot(field, caption, partial(draw, value), reflows)]
    )


def _data(results: AnalysisRecord) -> Section:
    data = results.data
    return Section(
        "Data",
        "Each drug is summed up by how samples differ at each dose, and by how those differences "
        "carry over from dose to dose: its covariance, or dose shape.",
        [
            f"Doses: {', '.join(data.dose_labels)}.",
            _table("Drugs kept", pd.DataFrame(data.steps, columns=["step", "drugs"])),
            _table("Drugs left out", data.excluded, folded=True),
            *_plot(
                results,
                "example_curves",
                "Example curves",
                "Dose-response curves of each cluster's most typical drug, one line per sample.",
                partial(cluster_figures.example_curves, results),
                reflows=False,
            ),
            _table(
                "How the data were read", pd.DataFrame({"note": data.source.notes}), folded=True
            ),
        ],
    )


def _choice_of_k(results: AnalysisRecord) -> Section:
    caption = "Criteria of fit against the number of clusters. Rings mark each method's choice."
    if not results.selection["converged"].all():
        caption += " A cross marks a fit that did not converge, whose value means little."
    criteria = Plot("criteria", caption, partial(charts.criteria, results), reflows=True)
    several = results.selection["k"].nunique() > 1
    return Section(
        "Number of clusters",
        "More clusters nearly always fit a real screen better, so we also ask which number "
        "survives resampling of the data.",
        [
            criteria if several else None,
            *_plot(
                results,
                "stability",
                "Stability",
                "Agreement of the EM mixture's clusters with refits to resampled data (mean, 10% "
                "to 90%). Above the dashed line is stable; orange is recommended, among the "
                "numbers that BIC and elpd allow.",
                charts.stability,
            ),
            _table("All criteria", results.selection, folded=True),
        ],
    )


def _clusters(results: AnalysisRecord) -> Section:
    blocks: list[Any] = []
    for row in results.clusters.query("method == @results.primary and size > 0").itertuples():
        stability = "" if pd.isna(row.stability) else f", stability {row.stability:.2f}"
        text = f"Cluster {row.cluster}: {row.size} drugs{stability}. {row.description}"
        if results.enrichment is not None:
            hits = results.enrichment.query(
                f"method == @row.method and cluster == @row.cluster and q_value < {SIGNIFICANT}"
            )
            terms = [f"{h.term} ({h.in_cluster} of {h.in_all})" for h in hits.head(8).itertuples()]
            text += f" Enriched for: {'; '.join(terms)}." if terms else " Nothing is enriched."
        names = results.data.drugs["name"][results.model.labels_ == row.cluster - 1]
        draw = partial(cluster_figures.cluster_matrices, results, row.cluster - 1)
        members = pd.DataFrame({"drugs": [", ".join(sorted(names, key=str.casefold))]})
        blocks += [Plot(f"cluster_{row.cluster}", text, draw)]
        blocks += [_table(f"The drugs of cluster {row.cluster}", members, folded=True)]
    return Section(
        "Clusters",
        f"From the {METHOD_NAMES[results.primary]} model. In a covariance, bright cells are doses "
        "at which samples differ most. In a correlation, they join doses that rank samples "
        "alike. Stability above 0.75 is good. Enrichment is at a false-discovery rate of "
        f"{SIGNIFICANT:.0%}.",
        blocks,
    )


def _mechanisms(results: AnalysisRecord) -> Section:
    def agreement(table: pd.DataFrame) -> list[Any]:
        ks = table["method"].map(results.shown).fillna(results.shown[results.primary])
        return [
            Plot(
                "agreement",
                "Agreement with mechanism: the models, and two baselines that cluster AUC.",
                partial(charts.agreement, table[table["k"] == ks]),
                reflows=True,
            ),
            _table("Scores and permutation p-values", table[table["k"] == ks], folded=True),
            Plot(
                "alluvial",
                "Drugs flow from their mechanism (left) to their cluster (right). Each method "
                "numbers its own clusters; matching ones share a colour.",
                partial(cluster_figures.alluvial, results),
            ),
        ]

    return Section(
        "Mechanisms",
        "Do the clusters recover known mechanisms, which no model was shown? Judge each score by "
        "its distance from chance. AMI and ARI are 0 at chance; the two purities are not.",
        [
            *_if_present(results, "agreement", "Agreement with mechanism", agreement),
            *_plot(
                results,
                "auc_heatmap",
                "The AUC heatmap",
                "Sensitivity (AUC) where nothing is missing, with drugs ordered by their tree. "
                "The tracks show annotations (white if unknown) and each method's clusters.",
                partial(auc_heatmap, results),
            ),
        ],
    )


def _similarity(results: AnalysisRecord) -> Section:
    def hypotheses(table: pd.DataFrame) -> list[Any]:
        table = table.sort_values("probability", ascending=False)
        titles = {"new": "unannotated drugs", "contradicts": "against the annotation"}
        columns = ["name", "annotated", "predicted", "probability"]
        tables = [
            _table(f"Hypotheses: {title}", table.loc[table["hypothesis"] == kind, columns])
            for kind, title in titles.items()
        ]
        return tables if any(tables) else [f"No new prediction is {CONFIDENT:.0%} sure."]

    return Section(
        "Similar drugs",
        "Drugs can be alike in dose shape, in selectivity (which samples respond) and in "
        "structure. The scoreboard shows how often each finds a known relative. Predicted "
        "mechanisms are hypotheses to test: a probability assumes that the drug belongs to one of "
        "the annotated classes.",
        [
            *_plot(
                results,
                "scoreboard",
                "The scoreboard",
                "Each view of similarity against known targets and classes, with 95% intervals.",
                charts.scoreboard,
            ),
            None if results.scoreboard is None else _table("Scores", results.scoreboard, True),
            *_if_present(results, "mechanisms", "Likely mechanisms", hypotheses),
        ],
    )


def _drugs(results: AnalysisRecord) -> Section:
    return Section("Drugs", "Search, sort by a column, and choose a drug to see its neighbours.")


def _gate(results: AnalysisRecord) -> Section:
    effects = results.parameters[results.parameters["parameter"] == "coef"]
    method = "bayes-moe" if "bayes-moe" in results.shown else "em-moe"
    effects = effects[effects["method"] == method]
    caption = (
        f"{METHOD_NAMES[method]}: the effect of one unit of each covariate on the odds of a "
        f"cluster against the last{', with 95% intervals' * (method == 'bayes-moe')}."
    )
    return Section(
        "Covariates",
        "The experts' models let a drug's properties shift its odds of each cluster. That helps "
        "only if prediction (elpd) gains more than about two standard errors. Selectivity comes "
        "from the same measurements as dose shape, so its gain is no independent evidence.",
        [
            Plot(
                "gate_effects",
                caption,
                partial(fit_figures.gate_effects, effects, cluster_colours(results, method)),
            )
            if len(effects)
            else "Gate effects: left out. They need an experts' model with two clusters or more.",
            *_if_present(
                results,
                "covariate_gain",
                "The gain from covariates",
                lambda table: [
                    _table("Gain over the plain mixture", table.replace({"covariates": _GATES}))
                ],
            ),
        ],
    )


def _diagnostics(results: AnalysisRecord) -> Section:
    models = [results.models[key] for key in results.shown.items()]
    sampled = [model for model in models if hasattr(model, "posterior_")]
    blocks: list[Any] = []
    for model in sampled:
        name, own = WORDS[model.method], results.parameters.query("method == @model.method")
        caption = f"{name}: traces, in the clusters' colours. Chains should look alike."
        draw = partial(fit_figures.traces, model, cluster_colours(results, model.method))
        blocks.append(Plot(f"traces_{model.method}", caption, draw))
        caption = f"{name}: R-hat and Pareto k belong left of the line, effective draws right."
        draw = partial(fit_figures.sampler_health, model, own)
        blocks.append(Plot(f"health_{model.method}", caption, draw))
    if results.model in sampled:
        caption = "How often two drugs share a cluster. Clean blocks mean sure assignments."
        draw = partial(cluster_figures.coclustering, results.model)
        blocks.append(Plot("coclustering", caption, draw))
    if climbed := [model for model in models if model not in sampled]:
        caption = "EM's log-likelihood as it climbs, and where each start ended."
        blocks.append(Plot("em_convergence", caption, partial(fit_figures.em_convergence, climbed)))
    parameters = results.parameters[results.parameters["parameter"] != "scale"]
    blocks.append(_table("Parameters (dof is ν; Σ is in parameters.csv)", parameters, folded=True))
    return Section("Diagnostics", "For a statistician: did the computation itself work?", blocks)


def _paper(results: AnalysisRecord) -> Section:
    if results.data.source.format == "ctrp-published":
        blocks = _if_present(
            results, "paper_comparison", "The comparison", lambda t: [_table("Side by side", t)]
        )
    else:
        caption = (
            "Each drug's variance at each dose, recomputed against published. The published ones "
            "appear to be of raw log2 luminescence, so those of viability are far smaller."
        )
        blocks = _plot(
            results, "matrix_comparison", "The comparison", caption, charts.matrix_comparison
        )
    return Section(
        "The paper", "What Mai and Zhao (2026) published, beside what we measure.", blocks
    )


def _methods(results: AnalysisRecord) -> Section:
    source = results.data.source
    record = {**vars(results.settings), **results.versions, **source.checksums}
    skipped = [
        f"{WORDS[m]} was skipped. {why}" for m, why in results.skipped.items() if m in METHOD_NAMES
    ]
    return Section(
        "Methods",
        "Covariances are clustered by mixtures of Wishart distributions, with or without "
        "covariates (experts), by maximum likelihood (EM) and by Bayesian sampling, after Mai and "
        f"Zhao (2026), arXiv:2602.13888. Chance levels come from {N_PERMUTATIONS} shuffles of the "
        "mechanisms.",
        [
            _table("To repeat this run", pd.DataFrame({"command": [results.command]})),
            *skipped,
            *source.citations,
            _table("Notes on the analysis", pd.DataFrame({"note": results.notes}), folded=True),
            _table(
                "Settings, versions and checksums",
                pd.DataFrame({"item": list(record), "value": list(map(str, record.values()))}),
                folded=True,
            ),
        ],
    )
