"""The K at which each method is described, and the method that the report leads with."""

from collections.abc import Mapping
from dataclasses import dataclass

from ctrp_wishart.analysis.keys import MethodAndK
from ctrp_wishart.analysis.stages.fits import Fits
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.methods import ESTIMATORS, is_bayesian
from ctrp_wishart.records.settings import Settings


@dataclass(frozen=True, eq=False)
class Shown:
    """The fits that the results describe."""

    ks: dict[str, int]
    """K by method."""
    primary: str
    """The method whose clusters the report leads with."""
    kept_models: dict[MethodAndK, WishartEstimator]
    """As ``Results.models``: every EM fit, and the Bayesian fits that are shown or selected."""

    @property
    def models(self) -> dict[MethodAndK, WishartEstimator]:
        """Each method's shown fit."""
        return {key: self.kept_models[key] for key in self.ks.items()}

    @property
    def primary_model(self) -> WishartEstimator:
        """The primary method's shown fit."""
        return self.kept_models[self.primary, self.ks[self.primary]]


def choose_shown_fits(
    fits: Fits, selected: Mapping[str, int], recommended_k: int | None, settings: Settings
) -> Shown:
    """Show every method at the K that stability recommends.

    In the paper's preset, or with no recommendation, each is shown at its own K in ``selected``.
    """
    if settings.preset == "default" and recommended_k is not None:
        ks = dict.fromkeys(selected, recommended_k)
    else:
        ks = dict(selected)

    # A sampler's draws are large, so only those that a reader will ask for are kept.
    of_interest = set(ks.items()) | set(selected.items())
    kept_models = {
        key: model
        for key, model in fits.models.items()
        if key in of_interest or not isinstance(model, BayesianEstimator)
    }
    return Shown(ks, primary_method(list(ks), settings), kept_models)


def primary_method(methods: list[str], settings: Settings) -> str:
    """A sampler if one ran; the experts where the preset or the gate shows interest in them."""
    samplers = [method for method in methods if is_bayesian(method)]
    candidates = samplers or methods
    wants_experts = settings.preset == "paper" or settings.gate != "drug"
    for method in candidates:
        if ESTIMATORS[method].uses_covariates == wants_experts:
            return method
    return candidates[0]
