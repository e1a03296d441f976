"""The search for the highest likelihood: many starts, each refined past its local optimum."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ctrp_wishart.common.parallel import stop_if_cancelled
from ctrp_wishart.common.types import BoolArray, FloatArray
from ctrp_wishart.models.em_loop import MAX_DOF, run_em
from ctrp_wishart.models.starts import Divergences, draw_index, random_start
from ctrp_wishart.models.wishart import ENTRIES, unpack, wishart_features

# Sizes are sums of probabilities, so their bounds lie between whole numbers.
SMALL_COMPONENT = 5.5
_COLLAPSED_COMPONENT = 1.5
_EMPTY_COMPONENT = 0.5

# The search only ranks optima, so its runs are short.
_SEARCH_TOLERANCE = 2e-5
_SEARCH_STEPS = 300
_WORTHWHILE_GAIN = 0.01

# A moved component takes a share in this range of its host's items.
_SMALLEST_SHARE = 0.1
_LARGEST_SHARE = 0.7
_FEWEST_NEIGHBOURS = 2

# These keep an empty component's log weight and odds finite.
_WEIGHT_FLOOR = 1e-12
_SIZE_FLOOR = 0.01


class Merit(NamedTuple):
    """What ranks optima: the first field decides, and the second breaks ties. Higher is better."""

    soundness: float
    """Minus the number of collapsed components."""
    score: float
    """The log-likelihood, less a charge for each small component."""


@dataclass(frozen=True)
class Optimum:
    """Where one run of EM ended."""

    membership: FloatArray
    """(K, n)."""
    dof: FloatArray
    """(K,)."""
    means: FloatArray
    """(K, features): each component's mean features."""
    coefficients: FloatArray
    """(K, 1 + q), on the gate's standard scale."""
    natural: FloatArray
    """(K, features)."""
    trace: FloatArray
    """The log-likelihood after each step."""

    @property
    def log_likelihood(self) -> float:
        """After the last step."""
        return float(self.trace[-1])

    @property
    def scales(self) -> FloatArray:
        """(K, p, p): Σ_k = mean S / ν_k."""
        return unpack(self.means[:, ENTRIES]) / self.dof[:, None, None]

    @cached_property
    def sizes(self) -> FloatArray:
        """(K,) expected numbers of items."""
        sizes: FloatArray = self.membership.sum(axis=1)
        return sizes


class EMSearch:
    """EM on one set of matrices. ``design`` is a gate's, and defaults to an intercept alone."""

    def __init__(
        self, matrices: FloatArray, n_components: int, fixed_dof: FloatArray | None = None
    ) -> None:
        self.features = wishart_features(matrices)
        self.n, self.p, _ = matrices.shape
        self.n_components = n_components
        self.fixed_dof = fixed_dof
        self._divergences = Divergences(matrices, self.features)
        self._intercept = np.ones((1, self.n))
        self._overall_means = np.tile(self.features.mean(axis=1), (n_components, 1))

    def climb(
        self,
        membership: FloatArray,
        design: FloatArray | None = None,
        coefficients: FloatArray | None = None,
        *,
        tolerance: float = _SEARCH_TOLERANCE,
        max_steps: int = _SEARCH_STEPS,
        to_beat: float = -np.inf,
    ) -> Optimum:
        """Run EM until a step gains less than ``tolerance`` per item.

        It starts from a (K, n) ``membership``, and from the gate's ``coefficients`` if given;
        those that are missing start at 0. It gives up once the log-likelihood ``to_beat`` is out
        of reach.
        """
        stop_if_cancelled()
        design = self._intercept if design is None else design
        gate_coefficients = np.zeros((self.n_components, len(design)))
        if coefficients is None:
            gate_coefficients[:, 0] = np.log(membership.sum(axis=1) / self.n + _WEIGHT_FLOOR)
        else:
            gate_coefficients[:, : coefficients.shape[1]] = coefficients
        has_fixed_dof = self.fixed_dof is not None

        # run_em fills these in place.
        membership = membership.copy()
        dof = np.empty(self.n_components) if self.fixed_dof is None else self.fixed_dof.copy()
        means = self._overall_means.copy()
        natural = np.empty_like(means)
        trace = np.empty(max_steps)
        n_steps = run_em(
            self.features,
            design,
            has_fixed_dof,
            tolerance * self.n,
            to_beat,
            membership,
            dof,
            means,
            gate_coefficients,
            natural,
            trace,
        )
        return Optimum(membership, dof, means, gate_coefficients, natural, trace[:n_steps].copy())

    def from_random_start(self, rng: np.random.Generator) -> Optimum:
        """One run without covariates, from centres that are drawn to lie apart."""
        return self.climb(random_start(self._divergences, self.n, self.n_components, rng))

    def refine(
        self,
        best: Optimum,
        patience: int,
        rng: np.random.Generator,
        design: FloatArray | None = None,
    ) -> Optimum:
        """Move one component at a time, until ``patience`` moves in a row have gained nothing."""
        failures = 0
        best_merit = self.merit(best)
        moves = _Moves(best, self.features, self._divergences)
        while failures < patience and self.n_components > 1:
            # A collapsed optimum's likelihood is no bar for a sound one.
            to_beat = best_merit.score if best_merit.soundness == 0 else -np.inf
            candidate = self.climb(moves.draw(rng), design, to_beat=to_beat)
            merit = self.merit(candidate)
            if merit > Merit(best_merit.soundness, best_merit.score + _WORTHWHILE_GAIN):
                best = candidate
                best_merit = merit
                moves = _Moves(best, self.features, self._divergences)
                failures = 0
            else:
                failures += 1
        return best

    def collapsed(self, optimum: Optimum) -> BoolArray:
        """Components that are empty, or whose ν runs off to infinity on a single matrix."""
        if self.fixed_dof is not None:
            return optimum.sizes < _EMPTY_COMPONENT
        return (optimum.sizes < _COLLAPSED_COMPONENT) | (optimum.dof >= MAX_DOF)

    def merit(self, optimum: Optimum) -> Merit:
        """Fewest collapsed components first, then the highest likelihood.

        A few matrices that happen to lie close give spurious maxima, so a small component must
        also earn what BIC charges for a component.
        """
        if not math.isfinite(optimum.log_likelihood):
            return Merit(-np.inf, -np.inf)
        # A component has as many parameters as an item has features: Σ, ν and its weight.
        charge = len(self.features) * math.log(self.n) / 2
        n_small = np.count_nonzero(optimum.sizes < SMALL_COMPONENT)
        n_collapsed = np.count_nonzero(self.collapsed(optimum))
        return Merit(-float(n_collapsed), float(optimum.log_likelihood - charge * n_small))


class _Moves:
    """Starts that differ from an optimum in the place of one component."""

    def __init__(self, optimum: Optimum, features: FloatArray, divergences: Divergences) -> None:
        self._membership = optimum.membership
        self._densities = optimum.natural @ features
        self._divergences = divergences
        self._odds = 1 / np.sqrt(optimum.sizes + _SIZE_FLOOR)  # Small components move more often.
        self._without: dict[int, FloatArray] = {}

    def draw(self, rng: np.random.Generator) -> FloatArray:
        """Dissolve one component, and found it anew on the neighbours of a random item."""
        moved = draw_index(self._odds, rng)
        if moved not in self._without:
            self._without[moved] = self._dissolved(moved)
        membership = self._without[moved].copy()

        n = membership.shape[1]
        founder = int(rng.integers(n))
        host = membership[:, founder].argmax()
        share = rng.uniform(_SMALLEST_SHARE, _LARGEST_SHARE)
        size = min(max(int(membership[host].sum() * share), _FEWEST_NEIGHBOURS), n - 1)
        neighbours = self._divergences.from_item(founder).argpartition(size)[:size]
        membership[:, neighbours] = 0
        membership[moved, neighbours] = 1
        return membership

    def _dissolved(self, component: int) -> FloatArray:
        """The membership in which each item's likeliest other component inherits its share."""
        densities = self._densities.copy()
        densities[component] = -np.inf
        heirs = densities.argmax(axis=0)
        membership = self._membership.copy()
        membership[component] = 0
        membership[heirs, np.arange(len(heirs))] += self._membership[component]
        return membership
