"""From the user's choices and a preset to settings and estimators."""

from collections.abc import Iterable
from typing import Any

from ctrp_wishart.common.checks import check_choice
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian
from ctrp_wishart.models.priors import Prior
from ctrp_wishart.models.validation import check_n_components
from ctrp_wishart.records.settings import METHODS, Settings

_DRUGS_PER_CLUSTER = 6


def ranges_of_k(n: int, preset: str, k: Any, methods: Any) -> dict[str, list[int]]:
    methods = METHODS if methods is None else [methods] if isinstance(methods, str) else methods
    for method in methods or [None]:
        check_choice("method", method, METHODS)
    ranges = {}
    for method in filter(methods.__contains__, METHODS):
        highest = min(
            8 if preset == "paper" and is_bayesian(method) else 11, n // _DRUGS_PER_CLUSTER
        )
        default = range(2, highest + 1) if highest > 2 else [1, 2]
        ks = default if k is None else list(k) if isinstance(k, Iterable) else [k]
        ranges[method] = sorted({check_n_components(each, n) for each in ks or [None]})
    return ranges


def estimator(settings: Settings, method: str, k: int) -> Any:
    model = ESTIMATORS[method](k, random_state=settings.seed)
    if is_bayesian(method):
        model.set_params(
            prior=Prior.paper() if settings.preset == "paper" else None,
            n_chains=settings.n_chains,
            n_draws=settings.n_draws,
            n_warmup=settings.n_warmup,
            progress=False,
        )
    return model
