"""Whether there are groups at all: mixtures against one cloud, by the density of held-out drugs."""

from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
import pandas as pd

from ctrp_wishart.analysis.estimators import make_quick_em
from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.stages.settings import highest_default_k
from ctrp_wishart.common.thresholds import is_clear_gain
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.cloud import GaussianCloud
from ctrp_wishart.models.em import WishartMixture
from ctrp_wishart.records.settings import FAMILIES, Settings

Densities: TypeAlias = dict[tuple[str, int], FloatArray]
"""Each drug's held-out log density, by model and K."""

_GAUSSIAN = "log-gaussian"
_WISHART = "wishart"
_N_FOLDS = 5
# The search over K ends when this many in a row predict no better than an earlier one.
_FRUITLESS_KS = 2
_COLUMNS = [
    "model",
    "k",
    "log_density",
    "over_cloud",
    "over_cloud_se",
    "over_wishart",
    "over_wishart_se",
]


@dataclass(frozen=True, eq=False)
class Groups:
    """How mixtures fare against one cloud."""

    table: pd.DataFrame
    """As ``Results.held_out``."""
    supported: bool
    """Whether some mixture predicts clearly better than the best single cloud."""


def compare_with_one_cloud(
    matrices: FloatArray, shown_k: int, settings: Settings, fitter: Fitter
) -> Groups:
    """Cross-validate single clouds, and EM mixtures of every family.

    The answer is about the data, so K rises from 2 whichever were asked for. ``shown_k`` is
    always among those tried, if a fold has that many drugs to fit.
    """
    n_drugs = len(matrices)
    folds = np.random.default_rng(settings.seed).permutation(n_drugs) % _N_FOLDS
    mixtures_at = partial(_mixture_densities, matrices, folds, settings.seed, fitter)
    densities = {(_GAUSSIAN, 1): _gaussian_densities(matrices, folds), **mixtures_at(1)}

    best_total = -np.inf
    best_k = 1
    for k in range(2, max(2, shown_k, highest_default_k(n_drugs)) + 1):
        if k > best_k + _FRUITLESS_KS and k != shown_k:
            continue
        found = mixtures_at(k)
        densities.update(found)
        total = max((values.sum() for values in found.values()), default=-np.inf)
        if total > best_total:
            best_total = total
            best_k = k

    table = _comparison_table(densities)
    mixtures = table[table["k"] > 1]
    clear = map(is_clear_gain, mixtures["over_cloud"], mixtures["over_cloud_se"])
    return Groups(table, supported=any(clear))


def _gaussian_densities(matrices: FloatArray, folds: IntArray) -> FloatArray:
    densities = np.empty(len(matrices))
    for fold in np.unique(folds):
        held_out = folds == fold
        cloud = GaussianCloud.fit(matrices[~held_out])
        densities[held_out] = cloud.log_density(matrices[held_out])
    return densities


def _mixture_densities(
    matrices: FloatArray, folds: IntArray, seed: int, fitter: Fitter, k: int
) -> Densities:
    tasks = [partial(_cross_validate, matrices, folds, family, k, seed) for family in FAMILIES]
    found = zip(FAMILIES, fitter.run_short(tasks), strict=True)
    return {(family, k): values for family, values in found if values is not None}


def _cross_validate(
    matrices: FloatArray, folds: IntArray, family: str, k: int, seed: int
) -> FloatArray | None:
    """None if a fold cannot be fitted, as when it has fewer drugs than ``k``."""
    densities = np.empty(len(matrices))
    for fold in np.unique(folds):
        held_out = folds == fold
        model = make_quick_em(WishartMixture, k, family).set_params(random_state=seed)
        try:
            model.fit(matrices[~held_out])
        except InputError:
            return None
        densities[held_out] = model.score_samples(matrices[held_out])
    return densities


def _comparison_table(densities: Densities) -> pd.DataFrame:
    clouds = [values for (_, k), values in densities.items() if k == 1]
    best_cloud = max(clouds, key=lambda values: float(values.sum()))
    rows = []
    for (model, k), values in densities.items():
        over_cloud = _paired_difference(values, best_cloud)
        over_wishart = _paired_difference(values, densities.get((_WISHART, k)))
        rows.append((model, k, values.sum(), *over_cloud, *over_wishart))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _paired_difference(values: FloatArray, others: FloatArray | None) -> tuple[float, float]:
    """The summed difference, and its standard error."""
    if others is None:
        return np.nan, np.nan
    differences = values - others
    return float(differences.sum()), float(np.sqrt(len(differences) * differences.var(ddof=1)))
