"""How well the clusters at each K survive resampling, and the K that this recommends."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.resampling import refit_to_resamples
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.common.thresholds import STABLE
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.models.em import WishartMixture
from ctrp_wishart.models.methods import is_bayesian
from ctrp_wishart.records.settings import Settings

_LOW_QUANTILE = 0.1
_HIGH_QUANTILE = 0.9


@dataclass(frozen=True, eq=False)
class StabilityByK:
    """The stability of the EM mixture at each K."""

    table: pd.DataFrame | None
    """As ``Results.stability``."""
    recommended_k: int | None
    skipped: dict[str, str]


def measure_stability_by_k(
    data: DrugCovariances,
    mixtures: Mapping[int, WishartMixture],
    selected: Mapping[str, int],
    settings: Settings,
    fitter: Fitter,
) -> StabilityByK:
    """Refit the mixture at each K to resampled data. ``selected`` is each method's own best K."""
    steps = OptionalSteps()
    table = steps.attempt("stability", _agreement_with_refits, data, mixtures, settings, fitter)
    if table is None:
        return StabilityByK(table=None, recommended_k=None, skipped=steps.skipped)

    stability = dict(zip(table["k"], table["stability"], strict=True))
    recommended = recommend_k(stability, _highest_supported_k(mixtures, selected))
    table["recommended"] = table["k"] == recommended
    table["resampled"] = "drugs" if data.curves is None else "samples"
    return StabilityByK(table, recommended, steps.skipped)


def recommend_k(stability: Mapping[int, float], highest: int) -> int:
    """The largest stable K up to ``highest``, or else the most stable one."""
    # One cluster is always stable, so it is recommended only where a criterion asks for it.
    lowest = min(2, highest)
    eligible = [k for k in stability if lowest <= k <= highest]
    stable = [k for k in eligible if stability[k] >= STABLE]
    if stable:
        return max(stable)
    return max(eligible, key=lambda k: stability[k])


def _highest_supported_k(
    mixtures: Mapping[int, WishartMixture], selected: Mapping[str, int]
) -> int:
    """BIC's choice, or the samplers' highest choice if that is lower."""
    sound = [k for k, mixture in mixtures.items() if not mixture.collapsed_.any()]
    candidates = sound or list(mixtures)
    by_bic = min(candidates, key=lambda k: mixtures[k].bic_)
    by_elpd = [k for method, k in selected.items() if is_bayesian(method)]
    if not by_elpd:
        return by_bic
    return min(by_bic, max(by_elpd))


def _agreement_with_refits(
    data: DrugCovariances,
    mixtures: Mapping[int, WishartMixture],
    settings: Settings,
    fitter: Fitter,
) -> pd.DataFrame:
    models = list(mixtures.values())
    refits = refit_to_resamples(data, models, None, settings, fitter, "Resampling each K")
    rows = []
    for k, labellings in zip(mixtures, refits, strict=True):
        scores = [adjusted_rand_score(mixtures[k].labels_, labels) for labels in labellings]
        low, high = np.quantile(scores, [_LOW_QUANTILE, _HIGH_QUANTILE])
        rows.append({"k": k, "stability": np.mean(scores), "low": low, "high": high})
    return pd.DataFrame(rows)
