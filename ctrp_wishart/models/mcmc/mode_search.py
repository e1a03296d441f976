"""The search for the posterior's modes, which all the chains of a fit share.

A *scout* starts from random centres, climbs, and then keeps moving one component elsewhere until
that stops paying. Scouts know nothing of each other. They are sent out until several have ended on
the highest mode, since a mode that only one of many reaches suggests others that none has reached.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.special import softmax

from ctrp_wishart.common.parallel import stop_if_cancelled
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.models.mcmc.label_moves import draw_labels_collapsed
from ctrp_wishart.models.mcmc.state import Draws, Target, initial_state
from ctrp_wishart.models.mcmc.variational import climb
from ctrp_wishart.models.shared_searches import search_once
from ctrp_wishart.models.starts import Divergences, draw_index, one_hot, random_start
from ctrp_wishart.models.wishart import ENTRIES, LOG_DET, unpack

# How many scouts must end on the highest mode before the search is trusted.
_SCOUTS_TO_AGREE = 3

# Differences in log mass. Within the first, a scout has reached the top.
_AS_HIGH = 1.5
# Within this, a mode may hold enough mass that a chain should start there.
_COMPARABLE = 4.0
# A mode this far below the highest is about 3,000 times less probable, and is forgotten.
_NEGLIGIBLE = 8.0
_WORTHWHILE_GAIN = 0.1

_MOST_MODES = 48
# Two modes are one if no cluster differs in more than this share of its items.
_SAME_MODE = 0.05

# A scout gives up after this many fruitless moves for each component, or fewer if warm-up is short.
_PATIENCE_PER_COMPONENT = 6
_WARMUP_PER_FRUITLESS_MOVE = 15
# No more scouts are sent after this many, or once scouts × items × K² has reached the second.
_MOST_SCOUTS = 40
_MOST_WORK = 300_000

# A moved component takes at most this share of its host's items.
_LARGEST_SHARE = 0.7
# The shares of the moves that found it on the worst fitted items, and that only trade two names.
_OUTLIER_SHARE = 0.2
_TRADE_SHARE = 0.3
# In clusters below this average size, Σ fits its own items so well that the climb cannot move them.
_SMALL_CLUSTERS = 30
_POLISH_WITHIN = 25.0
# Keeps an empty component's odds of being moved finite.
_SIZE_FLOOR = 1.0


class Mode(NamedTuple):
    """Where one climb ended."""

    log_mass: float
    """An estimate, up to a constant that all modes share."""
    membership: FloatArray
    """(K, n)."""
    dof: FloatArray
    """(K,)."""
    natural: FloatArray
    """(K, features), with the log weights added in."""


@dataclass(frozen=True)
class Survey:
    """What the search found."""

    modes: list[Mode]
    """The distinct modes that matter, highest first, with their clusters in matching order."""
    ends: list[Mode]
    """Where each scout ended, highest first."""

    @property
    def n_agreeing(self) -> int:
        """How many scouts ended about as high as the highest mode."""
        return sum(end.log_mass > self.modes[0].log_mass - _AS_HIGH for end in self.ends)

    @property
    def is_trusted(self) -> bool:
        """Whether enough scouts agree that a higher mode is unlikely."""
        return self.n_agreeing >= _SCOUTS_TO_AGREE

    def dwarfs(self, mode: Mode) -> bool:
        """Whether this mode is negligible beside the highest."""
        return mode.log_mass < self.modes[0].log_mass - _NEGLIGIBLE

    def origins(self) -> list[Mode]:
        """Starts for chains: each mode of comparable mass, then the other scouts at the top.

        Chains that cannot cross between those modes will thus disagree.
        """
        floor = self.modes[0].log_mass - _COMPARABLE
        rivals = [mode for mode in self.modes if mode.log_mass > floor]
        return rivals + self.ends[len(rivals) : self.n_agreeing]


class ModeSearch:
    """The search on one posterior. ``kinds`` is as ``component_kinds`` gives it."""

    def __init__(self, target: Target, kinds: IntArray, fixed_dof: FloatArray | None) -> None:
        # Without the gate, a mixture and its experts make the same search, and can share it.
        self._target = target._replace(experts=False)
        self._kinds = kinds
        self._n = target.features.shape[1]
        self._n_components = len(kinds)
        self._first_dof = np.full(len(kinds), 3.0 * target.p) if fixed_dof is None else fixed_dof
        self._divergences = Divergences(unpack(target.features[ENTRIES].T), target.features)

    def survey(self, n_chains: int, n_warmup: int, seed: np.random.SeedSequence) -> Survey:
        """Send out scouts until enough agree, and one for each chain, or the budget is spent."""
        patience = min(
            _PATIENCE_PER_COMPONENT * self._n_components, n_warmup // _WARMUP_PER_FRUITLESS_MOVE
        )
        n_to_agree = max(_SCOUTS_TO_AGREE, n_chains)
        target = self._target
        of_scales = (target.scale_dof, target.scale.tolist())
        of_dof = (target.fixed_dof, self._first_dof.tolist(), target.dof_shape, target.dof_rate)
        settings = ("modes", patience, n_to_agree, of_scales, of_dof, target.concentration.tolist())
        send_scouts = partial(self._send_scouts, patience, n_to_agree)
        return search_once(send_scouts, target.features, settings, seed)

    def climb_from(
        self, membership: FloatArray, dof: FloatArray | None = None, to_beat: float = -np.inf
    ) -> Mode:
        """The mode above a (K, n) membership, or a lower point if ``to_beat`` is out of reach."""
        stop_if_cancelled()
        membership = membership.copy()
        dof = np.array(self._first_dof if dof is None else dof)
        natural = np.empty((self._n_components, len(self._target.features)))
        log_mass = climb(self._target, membership, dof, natural, to_beat)
        return Mode(log_mass, membership, dof, natural)

    def distinct(self, found: Iterable[Mode]) -> list[Mode]:
        """The modes that matter, each once, highest first and in the highest's order."""
        highest, *others = _highest_first(found)
        kept = [highest]
        for mode in others:
            if mode.log_mass < highest.log_mass - _NEGLIGIBLE or len(kept) == _MOST_MODES:
                break
            matched = self._in_order_of(highest, mode)
            if _place_among(matched, kept) is None:
                kept.append(matched)
        return kept

    def tally(self, known: list[Mode], draws: Draws) -> tuple[list[Mode], IntArray]:
        """The known modes and any others that these draws lie in, and the draws in each."""
        modes = list(known)
        places = []
        for natural, coefficients, dof in zip(
            draws.natural, draws.coefficients, draws.dof, strict=True
        ):
            scores = natural @ self._target.features + coefficients @ self._target.design
            mode = self._in_order_of(known[0], self.climb_from(softmax(scores, axis=0), dof))
            place = _place_among(mode, modes)
            if place is None:
                place = len(modes)
                modes.append(mode)
            places.append(place)
        return modes, np.bincount(places, minlength=len(modes))

    def _send_scouts(self, patience: int, n_to_agree: int, rng: np.random.Generator) -> Survey:
        affordable = _MOST_WORK // (self._n * self._n_components**2)
        n_scouts = int(np.clip(affordable, 2 * _SCOUTS_TO_AGREE, _MOST_SCOUTS))
        survey = Survey([], [])
        for _ in range(n_scouts):
            passed = self._scout(patience, rng)
            ends = _highest_first([*survey.ends, *_highest_first(passed)[:1]])
            survey = Survey(self.distinct([*survey.modes, *passed]), ends)
            if survey.n_agreeing >= n_to_agree:
                break
        return survey

    def _scout(self, patience: int, rng: np.random.Generator) -> list[Mode]:
        """The high modes that one scout passes."""
        start = random_start(self._divergences, self._n, self._n_components, rng)
        best = self._polished(self.climb_from(start), rng)
        passed = [best]
        failures = 0
        while failures < patience and self._n_components > 1:
            floor = best.log_mass - _NEGLIGIBLE
            mode = self.climb_from(self._shaken(best, rng), best.dof, floor)
            if mode.log_mass > best.log_mass - _POLISH_WITHIN:
                mode = self._polished(mode, rng)
            if mode.log_mass > floor:
                passed.append(mode)
            failures += 1
            if mode.log_mass > best.log_mass + _WORTHWHILE_GAIN:
                best = mode
                failures = 0
        return passed

    def _polished(self, mode: Mode, rng: np.random.Generator) -> Mode:
        """Where clusters are small, redraw the labels without Σ and climb again, if that pays."""
        if self._n > _SMALL_CLUSTERS * self._n_components:
            return mode
        state = initial_state(self._target, mode.membership.argmax(axis=0), mode.dof)
        draw_labels_collapsed(self._target, state, rng)
        polished = self.climb_from(one_hot(state.labels, self._n_components), mode.dof)
        return polished if polished.log_mass > mode.log_mass else mode

    def _shaken(self, mode: Mode, rng: np.random.Generator) -> FloatArray:
        """Dissolve one component, and found it anew on an item and its neighbours."""
        if self._kinds.any() and rng.random() < _TRADE_SHARE:
            pair = rng.permutation(self._n_components)[:2]
            traded = mode.membership.copy()
            traded[pair] = mode.membership[np.flip(pair)]
            return traded

        sizes = mode.membership.sum(axis=1)
        moved = draw_index(1 / np.sqrt(sizes + _SIZE_FLOOR), rng)  # Small ones move more often.
        scores = mode.natural @ self._target.features
        scores[moved] = -np.inf
        labels = scores.argmax(axis=0)

        if rng.random() < _OUTLIER_SHARE:
            # A density falls with the matrix's size, by |S|^((p + 1) / 2), even where it fits.
            fit = scores.max(axis=0) + (self._target.p + 1) / 2 * self._target.features[LOG_DET]
            rank = int(self._n ** (rng.random() / 2)) - 1
            founder = int(np.argsort(fit)[rank])
            largest = np.sqrt(np.count_nonzero(labels == labels[founder]))
            size = int(largest ** rng.random())
        else:
            founder = int(rng.integers(self._n))
            largest = _LARGEST_SHARE * np.count_nonzero(labels == labels[founder])
            size = 1 + int(largest * rng.random())
        neighbours = np.argpartition(self._divergences.from_item(founder), size - 1)[:size]
        labels[neighbours] = moved
        return one_hot(labels, self._n_components)

    def _in_order_of(self, reference: Mode, mode: Mode) -> Mode:
        shared = reference.membership @ mode.membership.T
        shared[self._kinds[:, None] != self._kinds] = -np.inf
        _, order = linear_sum_assignment(shared, maximize=True)
        return Mode(mode.log_mass, mode.membership[order], mode.dof[order], mode.natural[order])


def _highest_first(modes: Iterable[Mode]) -> list[Mode]:
    return sorted(modes, key=lambda mode: mode.log_mass, reverse=True)


def _place_among(mode: Mode, others: list[Mode]) -> int | None:
    """Which of the others is the same mode, if any."""
    memberships = np.array([other.membership for other in others])
    differences = np.abs(memberships - mode.membership).sum(axis=2)
    sizes = (memberships + mode.membership).sum(axis=2) + _SIZE_FLOOR
    is_same = (differences < _SAME_MODE * sizes).all(axis=1)
    return int(is_same.argmax()) if is_same.any() else None
