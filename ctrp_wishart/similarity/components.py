"""A drug's selectivity in a few numbers, for use as covariates."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ctrp_wishart.data.principal_axes import principal_axes
from ctrp_wishart.errors import InputError
from ctrp_wishart.similarity.standardising import standardised, without_general_sensitivity

_MOST_COMPONENTS = 3
_DRUGS_PER_COMPONENT = 5
# An axis with less than this share of the values' squares holds only rounding errors.
_NEGLIGIBLE_SHARE = 1e-12
_SHARE_OF_SAMPLES_NEEDED = 0.5


@dataclass
class SelectivityComponents:
    """Principal components of a table of samples × drugs, held as plain JSON data."""

    samples: list[str]
    loadings: list[list[float]]
    """One row per sample, one column per component."""

    @classmethod
    def fit(cls, values: pd.DataFrame) -> Self:
        """Find the directions, among samples, along which these drugs differ most."""
        profiles = without_general_sensitivity(standardised(values)).fillna(0).to_numpy()
        centred = profiles - profiles.mean(axis=1, keepdims=True)
        axes, squares = principal_axes(centred.T, _MOST_COMPONENTS)

        n_samples, n_drugs = values.shape
        rank = int(np.count_nonzero(squares > _NEGLIGIBLE_SHARE * centred.size))
        n_components = min(n_drugs // _DRUGS_PER_COMPONENT, rank)
        loadings = axes[:, :n_components] / np.sqrt(n_samples)
        return cls(samples=list(values.index), loadings=loadings.tolist())

    def apply(self, values: pd.DataFrame) -> pd.DataFrame:
        """One row per drug of ``values``, with its score on each component."""
        values = values.reindex(self.samples)
        is_measured = values.notna().any(axis=1)
        if is_measured.mean() < _SHARE_OF_SAMPLES_NEEDED:
            raise InputError(
                "The gate uses selectivity, but this screen has under half of the earlier "
                "samples. Use a method without covariates, such as --method bayes."
            )
        z_scores = standardised(values).fillna(0)
        scores: pd.DataFrame = z_scores.T @ np.array(self.loadings)
        return scores.rename(columns=lambda index: f"selectivity_pc{index + 1}")
