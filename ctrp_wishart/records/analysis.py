"""Everything that one analysis found. Clusters count from 1 in tables, and from 0 in models."""

import html
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.lookup import find_drug
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.records.transforms import Transforms

N_NEIGHBOURS = 10
N_NEAREST = 50


@dataclass(frozen=True)
class Finding:
    """One plain sentence on what was analysed, what was found, or how far to trust it."""

    topic: Literal["analysed", "found", "trust"]
    text: str
    caution: bool = False


@dataclass(frozen=True, eq=False)
class AucHeatmap:
    """The standardised block of AUC without gaps, and its two complete-linkage trees."""

    block: pd.DataFrame
    """Experiments × drug_id."""
    drug_linkage: np.ndarray
    sample_linkage: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class AnalysisRecord:
    """A table that the data could not support is None, and ``skipped`` says why."""

    data: DrugCovariances
    settings: Settings
    command: str
    """The command or call that repeats the run."""
    versions: dict[str, str]
    findings: list[Finding]
    notes: list[str]
    """What the analysis assumed or repaired, beyond ``data.source.notes``."""
    skipped: dict[str, str]
    """The reason, by method or by the name of a field."""

    models: dict[tuple[str, int], WishartEstimator]
    """By method and K: every EM fit, and the Bayesian fits that are shown or selected."""
    shown: dict[str, int]
    """The K at which each fitted method is described."""
    primary: str
    """The method whose clusters the report leads with."""
    transforms: Transforms
    """How ``assign`` turns new drugs into gate covariates."""

    assignments: pd.DataFrame
    """drug_id, name, method, k, cluster, probability: every method and K, baselines too."""
    selection: pd.DataFrame
    """method, k, log_likelihood, bic, icl, elpd_loo, elpd_se, selected, at_edge, n_occupied,
    converged, max_pareto_k, n_high_pareto_k, max_r_hat, min_ess, n_best_starts."""
    clusters: pd.DataFrame
    """method, k, cluster, size, weight, dof, stability, description: the shown fits. Stability
    is given for the primary method."""
    parameters: pd.DataFrame
    """method, k, parameter, cluster, term, mean, sd, low, high, r_hat, ess_bulk, ess_tail: the
    shown fits. The parameter is dof, weight, intercept, coef, log_det_scale or scale; EM gives
    only ``mean``."""
    covariates: pd.DataFrame | None
    """drug_id, then each gate covariate."""
    covariate_gain: pd.DataFrame | None
    """covariates, k, elpd_difference, se, converged: each set against the plain mixture."""
    stability: pd.DataFrame | None
    """k, stability, low, high, recommended, resampled ("samples" or "drugs"): the mean adjusted
    Rand index between EM's clusters and refits to resampled data, and its 10% and 90% points."""
    drug_stability: pd.DataFrame | None
    """drug_id, name, stability: how often a drug stays in its primary cluster."""
    agreement: pd.DataFrame | None
    """method, k, drug_set, n, metric, value, chance, p_value."""
    enrichment: pd.DataFrame | None
    """method, k, cluster, kind, term, in_cluster, cluster_size, in_all, expected, p_value,
    q_value: the shown fits."""
    nearest: pd.DataFrame
    """drug_id, neighbour_id, rank, score, dose_shape, selectivity, structure, shared_samples."""
    mechanisms: pd.DataFrame | None
    """drug_id, name, annotated, predicted, probability, abstained, hypothesis."""
    scoreboard: pd.DataFrame | None
    """view, metric, n, value, low, high, chance."""
    example_curves: pd.DataFrame | None
    """drug_id, cluster, sample, dose, response: some curves of each primary cluster's most
    typical drug."""
    auc_heatmap: AucHeatmap | None
    paper_comparison: pd.DataFrame | None
    """quantity, paper, ours, reason, all as text: for real CTRP data."""
    matrix_comparison: pd.DataFrame | None
    """drug_id, dose, published_variance, recomputed_variance, published_correlation,
    recomputed_correlation (with the next dose up): for the CTRP archive."""

    @property
    def model(self) -> WishartEstimator:
        """The primary method's shown fit."""
        return self.models[self.primary, self.shown[self.primary]]

    @property
    def excluded(self) -> pd.DataFrame:
        return self.data.excluded

    @property
    def neighbours(self) -> pd.DataFrame:
        """Every drug's ten nearest."""
        return self.nearest[self.nearest["rank"] <= N_NEIGHBOURS].reset_index(drop=True)

    def similar(self, drug: str, n: int = N_NEIGHBOURS) -> pd.DataFrame:
        """The ``n`` drugs most like the one with this name or id, with each view's score."""
        if check_count(n, "The number of neighbours") > N_NEAREST:
            raise InputError(f"Results keep {N_NEAREST} neighbours of each drug. Ask for fewer.")
        rows = self.nearest[self.nearest["drug_id"] == find_drug(self.data.drugs, drug)].head(n)
        about = self.data.drugs.reindex(columns=["name", "moa", "targets"])
        table = rows.drop(columns="drug_id").join(about, on="neighbour_id")
        first = ["rank", "neighbour_id", "name"]
        return table[[*first, *table.columns.drop(first)]].reset_index(drop=True)

    def likely_mechanism(self, drug: str) -> pd.Series | None:
        """This drug's row of ``mechanisms``, or None where the screen has too few annotations."""
        drug_id = find_drug(self.data.drugs, drug)
        if self.mechanisms is None:
            return None
        return self.mechanisms.set_index("drug_id").loc[drug_id]

    def __repr__(self) -> str:
        return "\n".join(finding.text for finding in self.findings)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(finding.text)}</p>" for finding in self.findings)
