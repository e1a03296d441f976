"""Everything that one analysis found, as plain data."""

import html
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import DrugCovariances, Profiles
from ctrp_wishart.data.lookup import find_drug
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.records.related import Related
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.records.transforms import Transforms

N_NEIGHBOURS = 10
"""How many neighbours of a drug are shown."""
N_NEAREST = 50
"""How many are kept."""
_TARGET_COLUMNS = ["rank", "target", "probability", "evidence"]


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
class AnalysisRecord:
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

    models: dict[tuple[str, int], WishartEstimator]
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
    def model(self) -> WishartEstimator:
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
        with_profile = self.profiles.drugs
        without_profile = self.data.drugs.drop(with_profile.index, errors="ignore")
        if without_profile.empty:
            return with_profile
        return pd.concat([with_profile, without_profile])

    @property
    def all_nearest(self) -> pd.DataFrame:
        """As ``nearest``, but among all the drugs that have a profile."""
        return self.nearest if self.similarity is None else self.similarity.neighbours

    @property
    def all_mechanisms(self) -> pd.DataFrame | None:
        """As ``mechanisms``, but for all the drugs that have a profile."""
        return self.mechanisms if self.similarity is None else self.similarity.mechanisms

    @property
    def excluded(self) -> pd.DataFrame:
        """The drugs that were left out: ``drug_id``, ``name`` and ``reason``."""
        return self.data.excluded

    @property
    def neighbours(self) -> pd.DataFrame:
        """The rows of ``nearest`` for every drug's ten nearest."""
        is_near = self.nearest["rank"] <= N_NEIGHBOURS
        return self.nearest[is_near].reset_index(drop=True)

    def similar(self, drug: str, n: int = N_NEIGHBOURS) -> pd.DataFrame:
        """List the drugs that are most like one drug, among all that have a profile.

        Parameters
        ----------
        drug : str
            The drug's name, id or synonym, in any letter case.
        n : int, default 10
            How many to list, at most 50.

        Returns
        -------
        DataFrame
            One row per neighbour, nearest first: ``rank``, ``neighbour_id``, its ``name``, the
            scores as in ``nearest``, and its annotated ``moa`` and ``targets``.

        Raises
        ------
        InputError
            If no analysed drug has this name, if several have, or if ``n`` is out of range.
        """
        if check_count(n, "The number of neighbours") > N_NEAREST:
            raise InputError(f"Results keep {N_NEAREST} neighbours of each drug. Ask for fewer.")
        drug_id = find_drug(self.all_drugs, drug)
        rows = self.all_nearest[self.all_nearest["drug_id"] == drug_id].head(n)
        about = self.all_drugs.reindex(columns=["name", "moa", "targets"])
        table = rows.drop(columns="drug_id").join(about, on="neighbour_id")
        first = ["rank", "neighbour_id", "name"]
        others = table.columns.drop(first)
        return table[[*first, *others]].reset_index(drop=True)

    def likely_mechanism(self, drug: str) -> pd.Series | None:
        """Give the mechanism class that a drug's similarity to annotated drugs suggests.

        Parameters
        ----------
        drug : str
            The drug's name, id or synonym, in any letter case.

        Returns
        -------
        Series or None
            The drug's row of ``mechanisms``, named by its id. None where the screen has too few
            annotations to predict from.

        Raises
        ------
        InputError
            If no analysed drug has this name, or if several have.
        """
        drug_id = find_drug(self.all_drugs, drug)
        if self.all_mechanisms is None:
            return None
        by_drug = self.all_mechanisms.set_index("drug_id")
        if drug_id not in by_drug.index:
            return None
        return by_drug.loc[[drug_id]].iloc[0]

    def likely_targets(self, drug: str) -> pd.DataFrame:
        """List the targets that a drug's similarity to annotated drugs suggests.

        The drug's own annotation takes no part.

        Parameters
        ----------
        drug : str
            The drug's name, id or synonym, in any letter case.

        Returns
        -------
        DataFrame
            One row per target, likeliest first: ``rank``, ``target``, ``probability``, and the
            neighbours behind it, joined by ";": their ids in ``evidence``, and their names in
            ``evidence_names``. It has no rows where too few targets are annotated, or where
            ``similarity`` is None.

        Raises
        ------
        InputError
            If no analysed drug has this name, or if several have.
        """
        drug_id = find_drug(self.all_drugs, drug)
        if self.similarity is None:
            return pd.DataFrame(columns=[*_TARGET_COLUMNS, "evidence_names"])
        targets = self.similarity.targets
        rows = targets.loc[targets["drug_id"] == drug_id, _TARGET_COLUMNS]
        names = [self._names_of(drug_ids) for drug_ids in rows["evidence"].fillna("")]
        return rows.assign(evidence_names=names).reset_index(drop=True)

    def _names_of(self, joined_ids: str) -> str:
        names = self.all_drugs["name"]
        # An id that itself holds a ";" falls into parts, which stand for themselves.
        return "; ".join(names.get(drug_id, drug_id) for drug_id in joined_ids.split(";"))

    def __repr__(self) -> str:
        return "\n".join(finding.text for finding in self.findings)

    def _repr_html_(self) -> str:
        return "".join(f"<p>{html.escape(finding.text)}</p>" for finding in self.findings)
