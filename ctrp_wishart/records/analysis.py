"""Everything that one analysis found, as plain data."""

import html
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import DrugCovariances, Profiles
from ctrp_wishart.errors import InputError
from ctrp_wishart.records import deferred
from ctrp_wishart.records.lookup import N_NEAREST, N_NEIGHBOURS, DrugQueries, join_drugs
from ctrp_wishart.records.related import Related
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.records.transforms import Transforms

__all__ = ["N_NEAREST", "N_NEIGHBOURS", "AnalysisRecord", "AucHeatmap", "Finding"]


@dataclass(frozen=True)
class Finding:
    """One plain sentence of an analysis' summary.

    Attributes
    ----------
    topic : {"analysed", "found", "trust"}
        Whether it says what was analysed, what was found, or how far to trust it.
    text : str
        The sentence.
    caution : bool
        Whether it warns the reader. The report shows such sentences in amber.
    lead : bool
        Whether it is one of the few to read first. The report folds the others away.
    """

    topic: Literal["analysed", "found", "trust"]
    text: str
    caution: bool = False
    lead: bool = True


@dataclass(frozen=True, eq=False)
class AucHeatmap:
    """A block of AUC without gaps, and the two trees that order its heat map.

    Attributes
    ----------
    block : DataFrame
        Experiments × drug_id, standardised per drug. Drugs and experiments with many gaps are
        trimmed until no gap is left.
    drug_linkage : ndarray of shape (drugs - 1, 4)
        The complete-linkage tree of the columns, as `scipy.cluster.hierarchy.linkage` gives it.
    sample_linkage : ndarray of shape (experiments - 1, 4)
        The same for the rows.
    """

    block: pd.DataFrame
    drug_linkage: FloatArray
    sample_linkage: FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class AnalysisRecord(DrugQueries):
    """The content of ``Results``, whose docstring explains every field.

    The report and the storage read this class, since ``Results`` itself depends on both.
    """

    data: DrugCovariances
    settings: Settings
    command: str
    versions: dict[str, str]
    findings: list[Finding]
    notes: list[str]
    skipped: dict[str, str]

    models: dict[tuple[str, int], "deferred.WishartEstimator"]
    shown: dict[str, int]
    primary: str
    transforms: Transforms

    assignments: pd.DataFrame
    selection: pd.DataFrame
    clusters: pd.DataFrame
    parameters: pd.DataFrame
    covariates: pd.DataFrame | None
    covariate_gain: pd.DataFrame | None
    stability: pd.DataFrame | None
    drug_stability: pd.DataFrame | None
    agreement: pd.DataFrame | None
    enrichment: pd.DataFrame | None
    nearest: pd.DataFrame
    mechanisms: pd.DataFrame | None
    scoreboard: pd.DataFrame | None
    example_curves: pd.DataFrame | None
    auc_heatmap: AucHeatmap | None
    paper_comparison: pd.DataFrame | None
    matrix_comparison: pd.DataFrame | None

    profiles: Profiles | None = None
    similarity: Related | None = None

    groups_supported: bool | None = None
    held_out: pd.DataFrame | None = None
    spread_check: pd.DataFrame | None = None

    drug_map: pd.DataFrame | None = None
    hypotheses: pd.DataFrame | None = None
    sensitive_samples: pd.DataFrame | None = None
    sensitive_lineages: pd.DataFrame | None = None

    paper_selection: pd.DataFrame | None = None
    paper_parameters: pd.DataFrame | None = None
    paper_purity: pd.DataFrame | None = None
    paper_named_drugs: pd.DataFrame | None = None
    paper_scales: pd.DataFrame | None = None
    paper_traces: pd.DataFrame | None = None

    @property
    def has_clusters(self) -> bool:
        """Whether there are dose-shape clusters. If not, ``skipped["clusters"]`` says why."""
        return bool(self.shown)

    @property
    def model(self) -> "deferred.WishartEstimator":
        """The primary method's fit, at the K that is shown. Without clusters, an InputError."""
        if not self.has_clusters:
            raise InputError(
                f"These results have no dose-shape clusters. {self.skipped['clusters']} "
                "To relate other drugs to these, use `compare`."
            )
        return self.models[self.primary, self.shown[self.primary]]

    @property
    def all_drugs(self) -> pd.DataFrame:
        """Every drug with a covariance or a profile, laid out as ``data.drugs``."""
        if self.profiles is None:
            return self.data.drugs
        return join_drugs(self.profiles.drugs, self.data.drugs)

    @property
    def all_nearest(self) -> pd.DataFrame:
        """As ``nearest``, but among all the drugs that have a profile."""
        return self.nearest if self.similarity is None else self.similarity.neighbours

    @property
    def all_mechanisms(self) -> pd.DataFrame | None:
        """As ``mechanisms``, but for all the drugs that have a profile."""
        return self.mechanisms if self.similarity is None else self.similarity.mechanisms

    @property
    def _all_targets(self) -> pd.DataFrame | None:
        return None if self.similarity is None else self.similarity.targets

    @property
    def excluded(self) -> pd.DataFrame:
        """The drugs that were left out: ``drug_id``, ``name`` and ``reason``."""
        return self.data.excluded

    @property
    def neighbours(self) -> pd.DataFrame:
        """The rows of ``nearest`` for every drug's ten nearest."""
        is_near = self.nearest["rank"] <= N_NEIGHBOURS
        return self.nearest[is_near].reset_index(drop=True)

    def __repr__(self) -> str:
        return "\n".join(finding.text for finding in self.findings)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(finding.text)}</p>" for finding in self.findings)
