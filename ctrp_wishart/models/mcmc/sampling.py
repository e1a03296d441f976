"""A whole run: search for modes, start the chains apart, and sample longer while they disagree."""

from dataclasses import dataclass
from functools import partial
from itertools import cycle

import numpy as np
from scipy.special import softmax

from ctrp_wishart.common.helpers import has_helpers, share_out
from ctrp_wishart.common.parallel import one_blas_thread, run_tasks, runs_locally
from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.mcmc.chains import Chain, Leg, run_chain
from ctrp_wishart.models.mcmc.convergence import Verdict, judge_chains
from ctrp_wishart.models.mcmc.jumps import Atlas
from ctrp_wishart.models.mcmc.mode_search import Mode, ModeSearch, Survey
from ctrp_wishart.models.mcmc.posterior import relabel, thinned
from ctrp_wishart.models.mcmc.state import Draws, Target, component_kinds, initial_state
from ctrp_wishart.models.starts import one_hot

# All legs together make at most this many times the sweeps that were asked for, and none after
# the first may bring the updates of items × components above the second limit.
_MOST_EFFORT = 16
_MOST_WORK = 75_000_000
# Below this R-hat the chains are only a little short, so they keep their draws and add as many.
_NEAR_MISS = 1.02
# Otherwise they start afresh, this many times as long, knowing the modes of this many draws.
_GROWTH = 3
_TALLIED_DRAWS = 160
# Fewer draws than this ask for a quick look, and get no further leg.
FEWEST_DRAWS_TO_GO_ON = 1000

# The sweeps between jumps: where other modes have little mass, where they have more than
# this share of it, and once the chains have disagreed.
_RARE_JUMPS = 40
_RIVAL_SHARE = 0.03
_FREQUENT_JUMPS = 5
_URGENT_JUMPS = 3
# Modes are proposed by this power of their estimated mass, since the estimates are rough.
_FLATTENING = 0.5
_LEAST_SHARE = 1e-6
# The sweeps between swaps: for unlike components, and for a prior that only has a reference.
_FREQUENT_SWAPS = 5
_RARE_SWAPS = 200


@dataclass(frozen=True)
class Request:
    """An estimator's settings, checked. The estimators explain those of the same name."""

    sampler: str
    n_chains: int
    n_warmup: int
    n_draws: int
    keep_labels: bool
    fixed_dof: FloatArray | None
    given_start: FloatArray | None
    """The user's (K, n) membership."""
    gate_has_reference: bool
    """Whether the gate's prior treats the last component unlike the others."""
    seed: np.random.SeedSequence
    n_jobs: int | None
    progress: bool | None


@dataclass(frozen=True)
class Sampled:
    """The relabelled draws, one chain after another, and how far they can be trusted."""

    draws: Draws
    verdict: Verdict
    survey: Survey
    copied_chains: list[int]
    thinning: int
    is_stranded: bool
    """Whether the chains stayed near the user's start, though a far higher mode is known."""

    @property
    def converged(self) -> bool:
        """The chains agree, and no higher mode is known or likely."""
        return self.verdict.passes and self.survey.is_trusted and not self.is_stranded

    def troubles(self) -> list[str]:
        """A warning for each thing that is wrong, with its remedy."""
        verdict = self.verdict
        messages = []
        if not verdict.passes:
            messages.append(
                f"The chains disagree or mix slowly (R-hat {verdict.max_r_hat:.3f}, "
                f"{verdict.min_ess:.0f} effective draws). Raise n_draws, or lower K."
            )
        if not self.survey.is_trusted:
            messages.append(
                f"Only {self.survey.n_agreeing} of {len(self.survey.ends)} searches reached the "
                "best clustering found, so a better one may exist. Raise n_warmup, or lower K."
            )
        if self.is_stranded:
            messages.append(
                "The chains stayed near init, but a far more probable clustering exists. "
                "Leave init out."
            )
        if verdict.n_empty:
            messages.append(f"{verdict.n_empty} components are mostly empty. A lower K will do.")
        return messages


def sample_posterior(target: Target, request: Request) -> Sampled:
    """Sample until the chains agree, or until the budget is spent."""
    with one_blas_thread():
        run = _Run(target, request)
        while not run.verdict.passes and run.survey.is_trusted and run.can_go_on():
            run.go_on()
    return run.result()


class _Run:
    """The chains of one fit, and what is known so far. It begins with the first leg."""

    def __init__(self, target: Target, request: Request) -> None:
        self._target = target
        self._request = request
        self._kinds = component_kinds(target, request.fixed_dof)
        self._search = ModeSearch(target, self._kinds, request.fixed_dof)
        search_seed, *chain_seeds = request.seed.spawn(1 + request.n_chains)
        self.survey = self._search.survey(request.n_chains, request.n_warmup, search_seed)

        if request.given_start is None:
            self._origins = self.survey.origins()[: request.n_chains]
        else:
            mode = self._search.climb_from(request.given_start)
            self._origins = [mode._replace(membership=request.given_start)]
        self._chains = [
            _start_chain(target, origin, seed)
            for origin, seed in zip(cycle(self._origins), chain_seeds)
        ]

        self._thinning = 1
        self._effort_left = _affordable_effort(target, request)
        shares = _mass_shares(self.survey.modes)
        has_rivals = 1 - shares.max() > _RIVAL_SHARE
        jump_period = _FREQUENT_JUMPS if has_rivals else _RARE_JUMPS
        self._judge(self._sample(self.survey.modes, shares, jump_period))

    def can_go_on(self) -> bool:
        """Whether the budget allows another leg."""
        return self._next_effort() <= self._effort_left

    def go_on(self) -> None:
        """Run another leg, which also jumps to and from the modes that the chains have been in."""
        tallied = self._draws.at(thinned(len(self._draws.dof), _TALLIED_DRAWS))
        modes, visits = self._search.tally(self.survey.modes, tallied)
        self.survey = Survey(self._search.distinct(modes), self.survey.ends)
        shares = _mass_shares(modes) + visits / visits.sum()

        self._thinning = self._next_effort()
        draws = self._sample(modes, shares, _URGENT_JUMPS)
        if self.verdict.max_r_hat < _NEAR_MISS:
            draws = _joined(self._draws, draws, self._request.n_chains)
            self._thinning *= 2
        self._judge(draws)

    def result(self) -> Sampled:
        """The latest draws and their verdict."""
        return Sampled(
            draws=self._draws,
            verdict=self.verdict,
            survey=self.survey,
            copied_chains=list(range(len(self._origins), self._request.n_chains)),
            thinning=self._thinning,
            is_stranded=all(self.survey.dwarfs(mode) for mode in self._origins + self._reached),
        )

    def _next_effort(self) -> int:
        if self.verdict.max_r_hat < _NEAR_MISS:
            return self._thinning
        return self._thinning * _GROWTH

    def _sample(self, modes: list[Mode], shares: FloatArray, jump_period: int) -> Draws:
        request = self._request
        atlas = None
        swap_period = None
        if request.sampler == "collapsed":
            if len(modes) > 1:
                membership = np.array([mode.membership for mode in modes])
                atlas = Atlas.of(membership, (shares + _LEAST_SHARE) ** _FLATTENING, self._kinds)
            if self._kinds.any():
                swap_period = _FREQUENT_SWAPS
            elif request.gate_has_reference and len(self._kinds) > 1:
                swap_period = _RARE_SWAPS
        leg = Leg(
            sampler=request.sampler,
            n_warmup=request.n_warmup,
            n_draws=request.n_draws,
            thinning=self._thinning,
            keep_labels=request.keep_labels,
            atlas=atlas,
            jump_period=jump_period,
            swap_period=swap_period,
        )
        draws, self._chains = _run_leg(self._target, request, leg, self._chains)
        self._effort_left -= self._thinning
        return draws

    def _judge(self, draws: Draws) -> None:
        self._draws = relabel(self._target, draws)
        self.verdict = judge_chains(
            self._target, self._draws, self._request.n_chains, len(self._origins)
        )
        # A chain may have wandered into a mode that the search missed.
        self._reached = [
            self._search.climb_from(one_hot(state.labels, len(self._kinds)), state.dof)
            for state, _, _ in self._chains
        ]
        modes = self._search.distinct(self.survey.modes + self._reached)
        self.survey = Survey(modes, self.survey.ends)


def _start_chain(target: Target, origin: Mode, seed: np.random.SeedSequence) -> Chain:
    state = initial_state(target, origin.membership.argmax(axis=0), origin.dof)
    return Chain(state, np.random.default_rng(seed), 0)


def _affordable_effort(target: Target, request: Request) -> int:
    """How many times the draws that were asked for may be made in all."""
    if request.sampler == "paper" or request.n_draws < FEWEST_DRAWS_TO_GO_ON:
        return 1
    n_items: int = target.features.shape[1]
    work = request.n_chains * request.n_draws * n_items * len(target.concentration)
    return min(_MOST_EFFORT, _MOST_WORK // work)


def _mass_shares(modes: list[Mode]) -> FloatArray:
    shares: FloatArray = softmax([mode.log_mass for mode in modes])
    return shares


def _joined(earlier: Draws, later: Draws, n_chains: int) -> Draws:
    """Every second draw of two legs, still one chain after another."""
    both = Draws.stacked([earlier, later])
    earlier_rows, later_rows = np.arange(len(both.dof)).reshape(2, n_chains, -1)
    return both.at(np.hstack([earlier_rows, later_rows])[:, ::2].ravel())


def _run_leg(
    target: Target, request: Request, leg: Leg, chains: list[Chain]
) -> tuple[Draws, list[Chain]]:
    """The draws, one chain after another, and the chains at their ends."""
    is_first = chains[0].n_sweeps == 0
    if not is_first and request.n_jobs is None and has_helpers():
        # In an analysis, the fit that goes on longest would leave the other cores idle.
        results = share_out([partial(run_chain, target, leg, chain, None) for chain in chains])
        return _gathered(results)

    n_sweeps = leg.n_draws * leg.thinning
    description = "Sampling longer"
    if is_first:
        n_sweeps += leg.n_warmup
        description = "Sampling"
    with progress_bar(description, len(chains) * n_sweeps, request.progress) as advance:
        report = advance if runs_locally() else None
        tasks = [partial(run_chain, target, leg, chain, report) for chain in chains]
        return _gathered(run_tasks(tasks, request.n_jobs))


def _gathered(results: list[tuple[Draws, Chain]]) -> tuple[Draws, list[Chain]]:
    return Draws.stacked([draws for draws, _ in results]), [chain for _, chain in results]
