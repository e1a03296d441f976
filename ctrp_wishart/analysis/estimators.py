"""Unfitted estimators, set up as an analysis' settings say."""

from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.bayes import BayesianEstimator
from ctrp_wishart.models.em import EMEstimator
from ctrp_wishart.models.methods import ESTIMATORS
from ctrp_wishart.models.priors import Prior
from ctrp_wishart.records.settings import Settings

# One start that is refined briefly finds nearly the optima of a full search, at a fraction of its
# cost. A start from the first fit would be cheaper still, but would flatter its stability.
_QUICK_PATIENCE = 10
_QUICK_TOLERANCE = 1e-5


def make_estimator(method: str, k: int, settings: Settings) -> WishartEstimator:
    """The estimator with this short name, such as "em-moe", for ``k`` clusters."""
    kind = ESTIMATORS[method]
    if issubclass(kind, BayesianEstimator):
        return make_sampler(kind, k, settings)
    return kind(k, family=settings.family, random_state=settings.seed)


def make_quick_em(kind: type[EMEstimator], k: int, family: str) -> EMEstimator:
    """An unseeded EM estimator with a short search, for the many fits to parts of the data."""
    return kind(k, family=family, n_init=1, patience=_QUICK_PATIENCE, tol=_QUICK_TOLERANCE)


def make_sampler(kind: type[BayesianEstimator], k: int, settings: Settings) -> BayesianEstimator:
    """A Bayesian estimator of this class, with the preset's prior."""
    return kind(
        k,
        family=settings.family,
        prior=Prior.paper() if settings.preset == "paper" else None,
        n_chains=settings.n_chains,
        n_draws=settings.n_draws,
        n_warmup=settings.n_warmup,
        progress=False,
        random_state=settings.seed,
    )
