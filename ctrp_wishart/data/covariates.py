"""Gate covariates of drugs: status, structure, and the user's own."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.containers import COVARIATE_PREFIX
from ctrp_wishart.data.principal_axes import principal_axes
from ctrp_wishart.data.status import is_experimental
from ctrp_wishart.data.structures import fingerprints, tanimoto
from ctrp_wishart.errors import DataWarning, InputError, some_of

# What the user must supply for each covariate that is derived here.
_DERIVED_FROM = {"structure_pc1": "SMILES", "experimental": "status"}
_FEWEST_STRUCTURES = 3
_COLLINEAR_TOLERANCE = 1e-6


def drug_covariates(drugs: pd.DataFrame, structure: str | None = "fingerprint") -> pd.DataFrame:
    """Build the covariates for the gate of a mixture of experts from a table of drugs.

    Mechanisms and targets are never used.

    Parameters
    ----------
    drugs : pandas.DataFrame
        One row per drug, as ``Screen.drugs`` or ``DrugCovariances.drugs``. The columns status,
        smiles and ``covariate:<name>`` are used where present.
    structure : {"fingerprint", "tanimoto", None}, default "fingerprint"
        How a structure becomes one number: the first principal component of the Morgan
        fingerprints, or of the standardised Tanimoto distances between them. None leaves
        structure out, as do fewer than three readable SMILES.

    Returns
    -------
    pandas.DataFrame
        One row per drug, without an intercept, and only the columns that the table supports:
        experimental (1 for a probe, 0 for a drug given to patients), structure_pc1, each numeric
        covariate, and ``<name>=<level>`` for each level of a text covariate but its first.

    Raises
    ------
    InputError
        If ``structure`` is none of the choices.

    Warns
    -----
    DataWarning
        For each constant or collinear covariate, which is left out, and for each covariate with
        missing values, for which its mean stands in. Also if fewer than three SMILES are readable.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import pandas as pd
    >>> drugs = pd.DataFrame(
    ...     {"status": ["FDA", "probe", "clinical"], "smiles": ["CCO", "CCN", "c1ccccc1O"]}
    ... )
    >>> covariates = cw.drug_covariates(drugs)
    >>> list(covariates)
    ['experimental', 'structure_pc1']
    >>> covariates["experimental"].tolist()
    [0.0, 1.0, 0.0]
    """
    transform = CovariateTransform.fit(drugs, structure)
    covariates, notes = transform.apply(drugs)
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return covariates


@dataclass
class CovariateTransform:
    """What was learnt from one screen's drugs, as plain JSON data, to apply to other drugs."""

    structure: str | None
    """As given to ``drug_covariates``."""
    reference_smiles: list[str] = field(default_factory=list)
    """The structures to which Tanimoto distances are taken."""
    loadings: list[float] = field(default_factory=list)
    """structure_pc1 is a drug's bits or distances times these, less ``offset``."""
    offset: float = 0.0
    levels: dict[str, list[str]] = field(default_factory=dict)
    """The sorted levels of each text column. The first is the baseline."""
    means: dict[str, float] = field(default_factory=dict)
    """The covariates in use, in order, each with the value that fills its gaps."""
    redundant: list[str] = field(default_factory=list)
    """The covariates left out as constant or collinear."""

    @classmethod
    def fit(cls, drugs: pd.DataFrame, structure: str | None) -> "CovariateTransform":
        """Learn from these drugs which covariates there are, and how each is computed."""
        if structure not in ("fingerprint", "tanimoto", None):
            raise InputError(f'structure is {structure!r}. Use "fingerprint", "tanimoto" or None.')
        transform = cls(structure)
        if structure and "smiles" in drugs:
            transform._fit_structure(drugs["smiles"])
        transform._fit_levels(drugs)
        transform._choose_covariates(drugs)
        return transform

    def apply(self, drugs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        """The covariates, and a sentence on each repair."""
        table = self._candidates(drugs).reindex(columns=list(self.means))
        notes = [f"Covariate {name} is constant or collinear: not used." for name in self.redundant]
        if self.structure and "smiles" in drugs and not self.loadings:
            notes.append("Fewer than three SMILES were readable, so structure is no covariate.")
        drug_names = drugs.get("name", drugs.index.to_series())
        for name in self.means:
            lacking = drug_names[table[name].isna()]
            if len(lacking):
                notes.append(
                    f"The {_DERIVED_FROM.get(name, name)} is missing or unreadable for "
                    f"{some_of(lacking, limit=len(lacking))}; the mean of {name} stands in."
                )
        return table.fillna(self.means), notes

    def _fit_structure(self, smiles: pd.Series) -> None:
        """Find the first principal component of the readable structures."""
        first_bits = fingerprints(smiles)[:, 0]
        readable = smiles[np.isfinite(first_bits)]
        if len(readable) < _FEWEST_STRUCTURES:
            return
        if self.structure == "tanimoto":
            self.reference_smiles = readable.tolist()
        features = self._structure_features(readable)

        centre = features.mean(axis=0)
        spreads = np.ones(features.shape[1])
        if self.structure == "tanimoto":
            spreads = features.std(axis=0, ddof=1)
            spreads[spreads == 0] = 1
        axes, _ = principal_axes((features - centre) / spreads, n_axes=1)
        loadings = axes[:, 0] / spreads
        self.loadings = loadings.tolist()
        self.offset = float(centre @ loadings)

    def _fit_levels(self, drugs: pd.DataFrame) -> None:
        for column in _users_columns(drugs):
            if not pd.api.types.is_numeric_dtype(drugs[column]):
                self.levels[column] = sorted(drugs[column].dropna().astype(str).unique())

    def _choose_covariates(self, drugs: pd.DataFrame) -> None:
        """Keep each candidate that adds something to the intercept and those kept before it."""
        candidates = self._candidates(drugs).dropna(axis=1, how="all")
        kept = [np.ones(len(drugs))]
        for name in candidates.columns:
            values = candidates[name]
            spread = values.std(ddof=0) or 1
            standardised = ((values - values.mean()).fillna(0) / spread).to_numpy()
            rank = np.linalg.matrix_rank(np.array([*kept, standardised]), rtol=_COLLINEAR_TOLERANCE)
            if rank > len(kept):
                kept.append(standardised)
                self.means[name] = float(values.mean())
            else:
                self.redundant.append(name)

    def _structure_features(self, smiles: pd.Series) -> FloatArray:
        bits = fingerprints(smiles)
        if self.structure == "tanimoto":
            return 1 - tanimoto(bits, fingerprints(self.reference_smiles))
        return bits

    def _candidates(self, drugs: pd.DataFrame) -> pd.DataFrame:
        """Every covariate that the table supports, NaN where a drug's value is unknown."""
        table = pd.DataFrame(index=drugs.index)
        if "status" in drugs:
            table["experimental"] = is_experimental(drugs["status"])
        if self.loadings and "smiles" in drugs:
            features = self._structure_features(drugs["smiles"])
            table["structure_pc1"] = features @ self.loadings - self.offset
        for column in _users_columns(drugs):
            name = column.removeprefix(COVARIATE_PREFIX)
            if column in self.levels:
                for level, indicator in _indicators(drugs[column], self.levels[column]).items():
                    table[f"{name}={level}"] = indicator
            else:
                table[name] = pd.to_numeric(drugs[column], errors="coerce").astype(float)
        return table.where(np.isfinite(table.to_numpy(float)))


def _users_columns(drugs: pd.DataFrame) -> list[str]:
    return list(drugs.filter(like=COVARIATE_PREFIX).columns)


def _indicators(values: pd.Series, levels: list[str]) -> dict[str, pd.Series]:
    """A 0/1 column for each level but the first; NaN where a value is none of the levels."""
    text = values.astype(str)
    is_known = text.isin(levels)
    return {level: (text == level).astype(float).where(is_known) for level in levels[1:]}
