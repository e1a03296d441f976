"""Gate covariates of drugs: status, structure, and the user's own."""

import warnings
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import COVARIATE_PREFIX
from ctrp_wishart.data.structures import fingerprints, tanimoto
from ctrp_wishart.errors import DataWarning, InputError, some_of

_EXPERIMENTAL = r"probe|ge-active|experimental|preclinical|tool"
_IN_PATIENTS = r"fda|clinical|approved|launched|phase|withdrawn"


def drug_covariates(drugs: pd.DataFrame, structure: str | None = "fingerprint") -> pd.DataFrame:
    """One row per drug, without an intercept; only the columns that the table supports.

    ``structure`` is the first principal component of the fingerprints ("fingerprint"), of the
    standardised Tanimoto distances ("tanimoto"), or None. Each repair is a ``DataWarning``.
    """
    covariates, notes = CovariateTransform.fit(drugs, structure).apply(drugs)
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return covariates


@dataclass
class CovariateTransform:
    """What was learnt from one screen's drugs, as plain JSON data, to apply to new ones."""

    structure: str | None
    reference_smiles: list[str] = field(default_factory=list)
    loadings: list[float] = field(default_factory=list)
    offset: float = 0.0
    levels: dict[str, list[str]] = field(default_factory=dict)
    means: dict[str, float] = field(default_factory=dict)
    redundant: list[str] = field(default_factory=list)

    @classmethod
    def fit(cls, drugs: pd.DataFrame, structure: str | None) -> "CovariateTransform":
        if structure not in ("fingerprint", "tanimoto", None):
            raise InputError(f'structure is {structure!r}. Use "fingerprint", "tanimoto" or None.')
        transform = cls(structure)
        if structure and "smiles" in drugs:
            transform._fit_structure(drugs["smiles"])
        for name in drugs.filter(like=COVARIATE_PREFIX):
            if not pd.api.types.is_numeric_dtype(drugs[name]):
                transform.levels[name] = sorted(drugs[name].dropna().astype(str).unique())
        kept = [np.ones(len(drugs))]
        for name, values in transform._columns(drugs).dropna(axis=1, how="all").items():
            centred = (values - values.mean()).fillna(0) / (values.std(ddof=0) or 1)
            if np.linalg.matrix_rank(np.array([*kept, centred]), rtol=1e-6) > len(kept):
                kept.append(centred.to_numpy())
                transform.means[name] = float(values.mean())
            else:
                transform.redundant.append(name)
        return transform

    def apply(self, drugs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
        """The covariates, and a sentence on each repair."""
        table = self._columns(drugs).reindex(columns=list(self.means))
        notes = [f"Covariate {name} is constant or collinear: not used." for name in self.redundant]
        for name, values in table.items():
            if values.isna().any():
                what = {"structure_pc1": "SMILES", "experimental": "status"}.get(name, name)
                names = drugs.get("name", drugs.index.to_series())[values.isna()]
                notes.append(
                    f"The {what} is missing or unreadable for {some_of(names, len(names))}; "
                    f"the mean of {name} stands in."
                )
        return table.fillna(self.means), notes

    def _fit_structure(self, smiles: pd.Series) -> None:
        readable = smiles[np.isfinite(fingerprints(smiles)[:, 0])]
        if len(readable) < 3:
            return
        self.reference_smiles = readable.tolist() if self.structure == "tanimoto" else []
        values = self._structure_features(readable)
        spreads = values.std(axis=0, ddof=1) if self.reference_smiles else np.ones(values.shape[1])
        spreads[spreads == 0] = 1
        axis = np.linalg.svd((values - values.mean(axis=0)) / spreads, full_matrices=False)[2][0]
        loadings = axis * np.sign(axis[np.abs(axis).argmax()]) / spreads
        self.loadings, self.offset = loadings.tolist(), float(values.mean(axis=0) @ loadings)

    def _structure_features(self, smiles: pd.Series) -> np.ndarray:
        bits = fingerprints(smiles)
        if self.structure == "tanimoto":
            return 1 - tanimoto(bits, fingerprints(self.reference_smiles))
        return bits

    def _columns(self, drugs: pd.DataFrame) -> pd.DataFrame:
        table = pd.DataFrame(index=drugs.index)
        if "status" in drugs:
            status = drugs["status"].astype("string").fillna("").str.lower()
            known = [status.str.contains(p).to_numpy(bool) for p in (_EXPERIMENTAL, _IN_PATIENTS)]
            table["experimental"] = np.select(known, [1.0, 0.0], np.nan)
        if self.loadings and "smiles" in drugs:
            features = self._structure_features(drugs["smiles"])
            table["structure_pc1"] = features @ self.loadings - self.offset
        for column, values in drugs.filter(like=COVARIATE_PREFIX).items():
            name = column.removeprefix(COVARIATE_PREFIX)
            if column not in self.levels:
                table[name] = pd.to_numeric(values, errors="coerce").astype(float)
            for level in self.levels.get(column, [])[1:]:
                seen = values.astype(str).isin(self.levels[column])
                table[f"{name}={level}"] = (values.astype(str) == level).astype(float).where(seen)
        return table.where(np.isfinite(table.to_numpy(float)))
