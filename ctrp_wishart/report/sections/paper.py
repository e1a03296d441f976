"""The section that sets our results on CTRP beside the paper's."""

from functools import partial

import pandas as pd

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.blocks import Block, Plot, Section, Table
from ctrp_wishart.report.figures.matrix_comparison import matrix_comparison
from ctrp_wishart.report.figures.paper_scales import paper_scales
from ctrp_wishart.report.figures.paper_traces import paper_traces
from ctrp_wishart.report.tables import cell_text, headed, readable_table
from ctrp_wishart.report.words import left_out

_GUIDE = "What Mai and Zhao (2026) published, beside what we measure."
_FITS = (
    "The comparisons below use the paper's prior, covariates and K, so their clusters may differ "
    "from those elsewhere on this page."
)
_NAMED_DRUGS = (
    "The paper names four groups of drugs. We count the most that share one cluster, beside the "
    "mean for as many random drugs; p is the exact chance of that many or more, given the "
    "clusters' sizes. The groups are the paper's examples, chosen with the clusters in view, and p "
    "does not allow for that choice. “Implied” marks a split that the paper counts against the "
    "mixture alone."
)
_PURITY = (
    "Purity rewards many small clusters, and inverse purity few large ones. Chance is the mean "
    "over shuffled mechanisms. The paper prints the formula of purity, but its Bayesian values "
    "appear to be inverse purity."
)
_SELECTION = (
    "Higher is better for elpd, and lower for BIC and ICL. The paper's Bayesian mixture leaves its "
    "weights unnormalised: “corrected” takes n·log(n + K − 1) from its elpd, and adds twice that "
    "to its ICL. Its R package also departs from the printed formula of ICL, which we follow. "
    "Values of a fit that has not converged are approximate."
)
_PARAMETERS = (
    "Component numbers are arbitrary, so each of the paper's two is matched with the cluster of "
    "ours that is nearest in ν, Σ₁₁ and π. An effect of status is measured against a reference "
    "component that the paper does not describe; we take the one that agrees best. Both choices "
    "favour agreement, but “1 − 2” needs no reference. Where EM reaches another optimum than the "
    "paper's, the nearest cluster need not hold the same drugs. Brackets are 95% intervals."
)
_SCALES = (
    "The posterior mean Σ of the Bayesian experts at K = 5, dose against dose, on one scale. A "
    "cluster's mean covariance is ν·Σ. The paper gives its own only as a picture, so these cannot "
    "be compared number by number, apart from the two Σ₁₁ in the table of parameters."
)
_CRITERIA = {"elpd_loo": "elpd", "bic": "BIC", "icl": "ICL"}
_SOURCES = {"paper": "paper", "paper_corrected": "corrected", "ours": "ours"}
_SYMBOLS = {"dof": "ν", "first_scale": "Σ₁₁", "weight": "π", "status_effect": "β of status"}


def section(record: AnalysisRecord) -> Section | None:
    """The comparison with the paper, or None unless the data are the real CTRP."""
    source = record.data.source
    if not record.has_clusters or source.simulated or not source.format.startswith("ctrp"):
        return None
    if source.format == "ctrp-published":
        return Section("The paper", _GUIDE, _published_results(record))
    return Section("The paper", _GUIDE, [_recomputed_matrices(record)])


def _published_results(record: AnalysisRecord) -> list[Block]:
    if record.paper_comparison is None:
        return [left_out("The comparison", record.skipped["paper_comparison"])]
    blocks: list[Block] = [readable_table("Side by side", record.paper_comparison)]
    if record.paper_selection is not None:
        blocks.append(_FITS)
    if record.paper_named_drugs is not None:
        blocks += _named_drugs(record.paper_named_drugs)
    if record.paper_purity is not None:
        blocks += [_PURITY, _purities(record.paper_purity)]
    if record.paper_selection is not None:
        blocks += [_SELECTION, *_tables_of_k(record.paper_selection)]
    if record.paper_parameters is not None:
        blocks += [_PARAMETERS, _parameters(record.paper_parameters)]
    if record.paper_scales is not None:
        draw = partial(paper_scales, record.paper_scales)
        blocks.append(Plot("paper_scales", _SCALES, draw, partial(draw, narrow=True)))
    if record.paper_traces is not None:
        blocks += _traces(record.paper_traces)
    return blocks


def _named_drugs(checks: pd.DataFrame) -> list[Block]:
    # In five columns, a phone stacks each row.
    counts = [
        f"{row['most_together']} of {row['n_drugs']} "
        f"(chance {row['chance']:.1f}, p = {row['p_value']:.2g})"
        for _, row in checks.iterrows()
    ]
    shown = checks.assign(in_one_cluster=counts)
    columns = ["group", "method", "paper_says", "in_one_cluster", "verdict"]
    members = checks[["group", "method", "k", "clusters"]]

    lacking = [names for names in checks["missing"].unique() if names]
    presence = "The data hold every drug that it names."
    if lacking:
        presence = f"Named, but not in the data: {', '.join(lacking)}."
    return [
        f"{_NAMED_DRUGS} {presence}",
        readable_table("Its statements about named drugs", shown[columns]),
        readable_table("The named drugs' clusters", members, folded=True),
    ]


def _purities(scores: pd.DataFrame) -> Table:
    measured = [
        f"{row['ours']:.3f} (chance {row['chance']:.3f}, p = {row['p_value']:.2f})"
        for _, row in scores.iterrows()
    ]
    by_metric = scores.assign(measured=measured).set_index(["metric", "method"])["measured"]
    rows = scores[["method", "k", "paper"]].drop_duplicates()
    rows["our_purity"] = rows["method"].map(by_metric["purity"])
    rows["our_inverse_purity"] = rows["method"].map(by_metric["inverse_purity"])
    return readable_table(f"Purity, on the {scores['n'].iloc[0]} drugs with complete AUC", rows)


def _tables_of_k(selection: pd.DataFrame) -> list[Table]:
    tables = []
    for method, cells in selection.groupby("method", sort=False):
        fits = cells.drop_duplicates("k").set_index("k")
        rows = pd.DataFrame(index=fits.index)
        for criterion, values in cells.set_index("k").groupby("criterion", sort=False):
            for column, source in _SOURCES.items():
                if values[column].notna().any():
                    heading = f"{_CRITERIA[str(criterion)]}, {source}"
                    rows[heading] = values[column]
        rows["Clusters in use"] = fits["n_occupied"]
        rows["Our fit"] = fits["converged"].map({True: "converged", False: "not converged"})
        title = f"The choice of K: {METHOD_NAMES[str(method)]}"
        tables.append(Table(title, rows.reset_index(names="K"), folded=True))
    return tables


def _parameters(estimates: pd.DataFrame) -> Table:
    against = estimates["against_cluster"].map(" against {:.0f}".format, na_action="ignore")
    rows = pd.DataFrame(
        {
            "method": estimates["method"].map(METHOD_NAMES),
            "parameter": estimates["parameter"].map(_SYMBOLS),
            "its_component": estimates["paper_component"],
            "paper": _with_intervals(estimates, "paper"),
            "ours": _with_intervals(estimates, "ours"),
            "our_cluster": estimates["cluster"].astype(str) + against.astype("string").fillna(""),
        }
    )
    return Table("Its table of parameters", headed(rows, {}), folded=True)


def _with_intervals(estimates: pd.DataFrame, column: str) -> list[str]:
    texts = []
    for value, low, high in estimates[[column, f"{column}_low", f"{column}_high"]].to_numpy():
        text = cell_text(value)
        if pd.notna(low):
            text += f" ({cell_text(low)}, {cell_text(high)})"
        texts.append(text)
    return texts


def _traces(traces: pd.DataFrame) -> list[Plot]:
    plots = []
    for method, rows in traces.groupby("method", sort=False):
        caption = (
            f"{METHOD_NAMES[str(method)]}: the first chain at each K, thinned, after warm-up. Each "
            "colour is a component. An empty component follows its prior, and so ranges widely."
        )
        draw = partial(paper_traces, rows)
        plots.append(Plot(f"paper_traces_{method!s}", caption, draw, partial(draw, narrow=True)))
    return plots


def _recomputed_matrices(record: AnalysisRecord) -> Block:
    if record.matrix_comparison is None:
        return left_out("The comparison", record.skipped["matrix_comparison"])
    return Plot(
        "matrix_comparison",
        "Each drug's variance at each dose, recomputed against published. The published ones "
        "appear to be of raw log2 luminescence, so those of viability are far smaller.",
        draw=partial(matrix_comparison, record.matrix_comparison),
        draw_narrow=partial(matrix_comparison, record.matrix_comparison, narrow=True),
    )
