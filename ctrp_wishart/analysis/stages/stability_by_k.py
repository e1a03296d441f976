"""How well the clusters at each K survive resampling, and the K that this recommends."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.analysis.estimators import make_quick_em
from ctrp_wishart.analysis.fitting import Fitter
from ctrp_wishart.analysis.resampling import draw_resamples, refit_to_resamples
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.analysis.stages.cloud_stability import measure_cloud_stability
from ctrp_wishart.analysis.stages.fits import Fits
from ctrp_wishart.analysis.stages.shown import primary_method
from ctrp_wishart.common.thresholds import STABLE
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.models.em import WishartMixture
from ctrp_wishart.models.mcmc.sampling import FEWEST_DRAWS_TO_GO_ON
from ctrp_wishart.models.methods import is_bayesian
from ctrp_wishart.records.settings import Settings

_LOW_QUANTILE = 0.1
_HIGH_QUANTILE = 0.9
# How far above the bar a stability must lie, in standard errors or standard deviations.
_MARGIN = 2


@dataclass(frozen=True, eq=False)
class StabilityByK:
    """The stability of the EM mixture at each K."""

    table: pd.DataFrame | None
    """As ``Results.stability``."""
    recommended_k: int | None
    skipped: dict[str, str]


def measure_stability_by_k(
    data: DrugCovariances,
    fits: Fits,
    selected: Mapping[str, int],
    settings: Settings,
    fitter: Fitter,
) -> StabilityByK:
    """Refit the mixture at each K to resampled data. ``selected`` is each method's own best K."""
    steps = OptionalSteps()
    table = steps.attempt("stability", _agreement_table, data, fits.mixtures, settings, fitter)
    if table is None:
        return StabilityByK(table=None, recommended_k=None, skipped=steps.skipped)

    leading_fits = fits.by_k(primary_method(fits.methods, settings))
    converged = [k for k, model in leading_fits.items() if model.converged_]
    if settings.n_draws < FEWEST_DRAWS_TO_GO_ON:
        # Such short chains miss the bar by chance, which must not move K either.
        converged = list(leading_fits)
    recommended = recommend_k(table, highest_supported_k(fits, selected), converged)
    table["recommended"] = table["k"] == recommended
    table["resampled"] = "drugs" if data.curves is None else "samples"
    return StabilityByK(table, recommended, steps.skipped)


def recommend_k(table: pd.DataFrame, highest: int, converged: Collection[int]) -> int:
    """The largest K up to ``highest`` that is stable beyond doubt, or else the most stable one.

    ``table`` has the columns ``k``, ``stability``, ``sd`` and ``se``. The criteria's own choice,
    ``highest``, needs a mean two standard errors above the bar. Any other K has only stability to
    speak for it, and among many that hover near the bar one would pass by luck. So it must clear
    the bar by two standard deviations: in nearly every resample, not just on average.

    Among the K that qualify, those in ``converged`` go first.
    """
    # One cluster is always stable, so it is recommended only where a criterion asks for it.
    eligible = table[table["k"].between(min(2, highest), highest)]
    noise = eligible["se"].where(eligible["k"] == highest, eligible["sd"])
    stable = eligible[eligible["stability"] - _MARGIN * noise >= STABLE]
    if stable.empty:
        ranked = eligible.sort_values("stability", ascending=False, kind="stable")
    else:
        ranked = stable.sort_values("k", ascending=False)
    ks = [int(k) for k in ranked["k"]]
    return next((k for k in ks if k in converged), ks[0])


def highest_supported_k(fits: Fits, selected: Mapping[str, int]) -> int:
    """BIC's choice, or the samplers' highest choice if that is lower."""
    mixtures = fits.mixtures
    sound = [k for k, model in mixtures.items() if model.converged_ and not model.collapsed_.any()]
    by_bic = min(sound or mixtures, key=lambda k: mixtures[k].bic_)

    by_elpd = []
    for method, chosen in selected.items():
        if not is_bayesian(method):
            continue
        converged = [k for k, model in fits.by_k(method).items() if model.converged_]
        # A choice speaks against more clusters only if the next fit converged and did no better.
        next_k = min((k for k in fits.by_k(method) if k > chosen), default=None)
        is_a_cap = chosen in converged and next_k in converged
        by_elpd.append(chosen if is_a_cap else by_bic)
    return min(by_bic, max(by_elpd, default=by_bic))


def _agreement_table(
    data: DrugCovariances,
    mixtures: Mapping[int, WishartMixture],
    settings: Settings,
    fitter: Fitter,
) -> pd.DataFrame:
    rng = np.random.default_rng(settings.seed)
    resamples = draw_resamples(data, settings.n_resamples, max(mixtures), rng)
    estimators = [make_quick_em(WishartMixture, k, settings.family) for k in mixtures]
    refits = refit_to_resamples(estimators, resamples, None, rng, fitter, "Resampling each K")
    rows = []
    for k, labellings in zip(mixtures, refits, strict=True):
        scores = [adjusted_rand_score(mixtures[k].labels_, labels) for labels in labellings]
        low, high = np.quantile(scores, [_LOW_QUANTILE, _HIGH_QUANTILE])
        sd = pd.Series(scores).std()  # NaN for a single resample, which then settles nothing.
        rows.append({"k": k, "stability": np.mean(scores), "low": low, "high": high, "sd": sd})
    table = pd.DataFrame(rows)
    table["se"] = table["sd"] / np.sqrt(len(resamples))
    table["one_cloud"] = measure_cloud_stability(data.matrices, estimators, resamples, rng, fitter)
    return table.sort_values("k", ignore_index=True)
