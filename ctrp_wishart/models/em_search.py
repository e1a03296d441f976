"""The search for the highest likelihood: many starts, each refined past its local optimum."""

from dataclasses import dataclass

import numpy as np

from ctrp_wishart.common.parallel import stop_if_cancelled
from ctrp_wishart.models.em_loop import MAX_DOF, run_em
from ctrp_wishart.models.starts import Divergences, random_start
from ctrp_wishart.models.wishart import unpack, wishart_features

SMALL_COMPONENT = 5.5
_COLLAPSED_COMPONENT = 1.5
_SEARCH_TOLERANCE = 2e-5
_SEARCH_STEPS = 300
_WORTHWHILE_GAIN = 0.01


@dataclass(frozen=True)
class Optimum:
    """Where one run of EM ended."""

    membership: np.ndarray
    """(K, n)."""
    dof: np.ndarray
    means: np.ndarray
    coefficients: np.ndarray
    """(K, 1 + q), on the gate's standard scale."""
    natural: np.ndarray
    trace: np.ndarray

    @property
    def log_likelihood(self) -> float:
        return float(self.trace[-1])

    @property
    def scales(self) -> np.ndarray:
        return unpack(self.means[:, :-2]) / self.dof[:, None, None]

    @property
    def sizes(self) -> np.ndarray:
        return self.membership.sum(axis=1)


class EMSearch:
    """EM on one set of matrices. ``design`` is a gate's, and defaults to an intercept alone."""

    def __init__(
        self, matrices: np.ndarray, n_components: int, fixed_dof: np.ndarray | None = None
    ) -> None:
        self.features = wishart_features(matrices)
        self.n, self.n_components, self.fixed_dof = len(matrices), n_components, fixed_dof
        self._divergences = Divergences(matrices, self.features)
        self._intercept = np.ones((1, self.n))
        self._overall_mean = self.features.mean(axis=1)

    def climb(
        self,
        membership: np.ndarray,
        design: np.ndarray | None = None,
        coefficients: np.ndarray | None = None,
        *,
        tolerance: float = _SEARCH_TOLERANCE,
        max_steps: int = _SEARCH_STEPS,
        to_beat: float = -np.inf,
    ) -> Optimum:
        """Run EM until a step gains less than ``tolerance`` per item."""
        stop_if_cancelled()
        design = self._intercept if design is None else design
        start = np.zeros((self.n_components, len(design)))
        if coefficients is None:
            start[:, 0] = np.log(membership.mean(axis=1) + 1e-12)
        else:
            start[:, : coefficients.shape[1]] = coefficients
        fixed = self.fixed_dof is not None
        dof = np.empty(self.n_components) if self.fixed_dof is None else self.fixed_dof.copy()
        means = np.tile(self._overall_mean, (self.n_components, 1))
        state = membership.copy(), dof, means, start, np.empty_like(means)
        trace = np.empty(max_steps)
        steps = run_em(self.features, design, fixed, tolerance * self.n, to_beat, *state, trace)
        return Optimum(*state, trace[:steps].copy())

    def from_random_start(self, rng: np.random.Generator) -> Optimum:
        return self.climb(random_start(self._divergences, self.n, self.n_components, rng))

    def refine(
        self,
        best: Optimum,
        patience: int,
        rng: np.random.Generator,
        design: np.ndarray | None = None,
    ) -> Optimum:
        """Move one component at a time, until ``patience`` moves in a row have gained nothing."""
        failures = 0
        best_merit = self.merit(best)
        while failures < patience and self.n_components > 1:
            # A collapsed optimum's likelihood is no bar for a sound one.
            to_beat = best_merit[1] if best_merit[0] == 0 else -np.inf
            candidate = self.climb(self._move_component(best, rng), design, to_beat=to_beat)
            merit = self.merit(candidate)
            failures += 1
            if merit > (best_merit[0], best_merit[1] + _WORTHWHILE_GAIN):
                best, best_merit, failures = candidate, merit, 0
        return best

    def collapsed(self, optimum: Optimum) -> np.ndarray:
        """Components that are empty, or whose ν runs off to infinity on a single matrix."""
        if self.fixed_dof is not None:
            return optimum.sizes < 0.5
        return (optimum.sizes < _COLLAPSED_COMPONENT) | (optimum.dof >= MAX_DOF)

    def merit(self, optimum: Optimum) -> tuple[float, float]:
        """Fewest collapsed components first, then the highest likelihood.

        A few matrices that happen to lie close give spurious maxima, so a small component must
        also earn what BIC charges for a component.
        """
        if not np.isfinite(optimum.log_likelihood):
            return -np.inf, -np.inf
        charge = len(self.features) * np.log(self.n) / 2
        n_small = np.count_nonzero(optimum.sizes < SMALL_COMPONENT)
        n_collapsed = np.count_nonzero(self.collapsed(optimum))
        return -float(n_collapsed), float(optimum.log_likelihood - charge * n_small)

    def _move_component(self, optimum: Optimum, rng: np.random.Generator) -> np.ndarray:
        """Dissolve one component, and found it anew on the neighbours of a random item."""
        odds = 1 / np.sqrt(optimum.sizes + 0.01)
        moved = rng.choice(self.n_components, p=odds / odds.sum())
        membership = optimum.membership.copy()
        orphans = membership[moved].copy()
        membership[moved] = 0
        membership[self._heirs(optimum, moved), np.arange(self.n)] += orphans

        founder = int(rng.integers(self.n))
        host_size = membership[membership[:, founder].argmax()].sum()
        size = int(np.clip(host_size * rng.uniform(0.1, 0.7), 2, self.n - 1))
        neighbours = np.argpartition(self._divergences.from_item(founder), size)[:size]
        membership[:, neighbours] = 0
        membership[moved, neighbours] = 1
        return membership

    def _heirs(self, optimum: Optimum, dissolved: int) -> np.ndarray:
        """For each item, the likeliest component but the dissolved one."""
        densities = optimum.natural @ self.features
        densities[dissolved] = -np.inf
        return densities.argmax(axis=0)
