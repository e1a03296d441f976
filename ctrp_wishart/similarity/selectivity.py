"""Which samples respond to a drug, beyond how sensitive each is to drugs in general."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.baselines import require_auc

_N_COMPONENTS = 3
_CLIP = 8.0
_DOSE_WEIGHT = 0.3
_TAIL_RATE = 0.1


def selectivity_profiles(data: DrugCovariances) -> np.ndarray:
    """(features, drugs), NaN where not measured: the AUC, then each dose where there are curves."""
    tables = [require_auc(data)]
    if data.curves is not None:
        tables += [pd.DataFrame(dose) for dose in data.curves.T]
    profiles = [_without_general_sensitivity(_sensitivity(table)) for table in tables]
    # Single doses are noisier than AUC, so they weigh less, each by its share of the variance.
    variances = np.diagonal(data.matrices, axis1=1, axis2=2).T
    weights = [np.ones(len(data.drugs)), *_DOSE_WEIGHT * np.sqrt(variances / variances.sum(axis=0))]
    return np.vstack([table * weight for table, weight in zip(profiles, weights, strict=False)])


@dataclass
class SelectivityComponents:
    """Principal components of AUC as gate covariates, held as plain JSON data."""

    samples: list[str]
    loadings: list[list[float]]

    @classmethod
    def fit(cls, data: DrugCovariances) -> "SelectivityComponents":
        auc = require_auc(data)
        profiles = np.nan_to_num(_without_general_sensitivity(_standardised(auc)))
        centred = profiles - profiles.mean(axis=1, keepdims=True)
        axes, values, _ = np.linalg.svd(centred, full_matrices=False)
        n = min(_N_COMPONENTS, len(data.drugs) // 5, int(np.count_nonzero(values > 1e-6)))
        axes = axes[:, :n] * np.sign(axes[np.abs(axes[:, :n]).argmax(axis=0), range(n)])
        return cls(list(auc.index), (axes / np.sqrt(len(axes))).tolist())

    def apply(self, data: DrugCovariances) -> pd.DataFrame:
        auc = require_auc(data).reindex(self.samples)
        if auc.notna().any(axis=1).mean() < 0.5:
            raise InputError(
                "The gate uses selectivity, but this screen has under half of the earlier "
                "samples. Use a method without covariates, such as --method bayes."
            )
        scores = _standardised(auc).fillna(0).T @ np.array(self.loadings)
        return scores.rename(columns=lambda index: f"selectivity_pc{index + 1}")


def _standardised(table: pd.DataFrame) -> pd.DataFrame:
    return ((table - table.mean()) / table.std()).clip(-_CLIP, _CLIP)


def _sensitivity(responses: pd.DataFrame) -> pd.DataFrame:
    """Stretches the sensitive tail: differences among unaffected samples are mostly noise."""
    stretched = np.exp(-_TAIL_RATE * _standardised(responses))
    return _standardised(pd.DataFrame(stretched))


def _without_general_sensitivity(table: pd.DataFrame) -> np.ndarray:
    general = table.mean(axis=1).fillna(0).to_numpy()[:, None] * table.notna().to_numpy()
    slopes = (general * table.fillna(0)).sum() / np.maximum((general**2).sum(axis=0), 1e-12)
    return _standardised(table - general * slopes.to_numpy()).to_numpy()
