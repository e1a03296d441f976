"""From votes to probabilities, by rehearsing the search on the reference's own drugs.

Annotated drugs are given noise, as if another lab had measured them, and are searched on a few
random samples with themselves left out. Some also lose every drug that shares a target with them.
A logistic curve is fitted to how often the leading targets are right, for each of a ladder of
sample counts.
"""

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.similarity.comparison.library import Library
from ctrp_wishart.similarity.comparison.profiles import unit_columns
from ctrp_wishart.similarity.comparison.scoring import FEWEST_SHARED_SAMPLES, Scorer
from ctrp_wishart.similarity.comparison.votes import Annotations, Poll, hold_poll

_N_REHEARSALS = 12
_MOST_DRUGS_PER_REHEARSAL = 150
_LARGEST_NOISE_SHARE = 0.5
_SHARE_WITH_UNKNOWN_TARGET = 0.1
# Intercept, strength and lead. With next to no annotations, the curve stays near this wary one.
_PRIOR_MEAN = np.array([-2.0, 1.0, 0.5])
_PRIOR_SD = np.array([2.0, 3.0, 1.0])
# No rehearsal can show that the annotations are right.
_HIGHEST_PROBABILITY = 0.99


class Calibration:
    """The curves of one reference, each fitted when it is first needed."""

    def __init__(self, library: Library, annotations: Annotations) -> None:
        self._library = library
        self._annotations = annotations
        self._curves: dict[int, FloatArray] = {}

    def probabilities(self, poll: Poll, n_samples: int) -> FloatArray:
        """(compounds, leading targets), for a poll that rests on ``n_samples`` samples."""
        position = np.log2(n_samples / FEWEST_SHARED_SAMPLES)
        rung = int(position)
        upper_share = position - rung
        curve = (1 - upper_share) * self._curve(rung) + upper_share * self._curve(rung + 1)
        probabilities: FloatArray = expit(curve[0] + poll.features @ curve[1:])
        return _HIGHEST_PROBABILITY * probabilities

    def _curve(self, rung: int) -> FloatArray:
        if rung not in self._curves:
            n_samples = min(FEWEST_SHARED_SAMPLES * 2**rung, len(self._library.samples))
            rng = np.random.default_rng(rung)
            trials = [self._rehearse(n_samples, rng) for _ in range(_N_REHEARSALS)]
            features = np.concatenate([features for features, _ in trials])
            outcomes = np.concatenate([outcomes for _, outcomes in trials])
            self._curves[rung] = _fit_curve(features, outcomes)
        return self._curves[rung]

    def _rehearse(self, n_samples: int, rng: np.random.Generator) -> tuple[FloatArray, FloatArray]:
        """The features of the leading targets of some drugs, and 1 for each that is right."""
        members = self._annotations.members
        rows = rng.choice(len(self._library.samples), n_samples, replace=False)
        # A drug's relatives would have borrowed its own noise, and match it too well.
        scorer = Scorer(self._library, rows, borrow=False)
        annotated = np.flatnonzero(scorer.comparable & (members.sum(axis=1) > 0))
        drugs = rng.permutation(annotated)[:_MOST_DRUGS_PER_REHEARSAL]

        profiles = scorer.selectivity(self._library.selectivity[np.ix_(rows, drugs)])
        noise = unit_columns(rng.normal(size=profiles.shape))
        noise_shares = rng.uniform(0, _LARGEST_NOISE_SHARE, len(drugs))
        scores = scorer.scores(np.sqrt(1 - noise_shares) * profiles + np.sqrt(noise_shares) * noise)

        scores[np.arange(len(drugs)), drugs] = -np.inf
        shares_a_target = (members[drugs] @ members.T).toarray() > 0
        is_unknown = rng.random((len(drugs), 1)) < _SHARE_WITH_UNKNOWN_TARGET
        scores[shares_a_target & is_unknown] = -np.inf

        poll = hold_poll(scores, self._annotations, n_samples)
        outcomes = np.take_along_axis(members[drugs].toarray(), poll.targets, axis=1)
        has_voters = poll.has_voters
        return poll.features[has_voters], outcomes[has_voters]


def _fit_curve(features: FloatArray, outcomes: FloatArray) -> FloatArray:
    """Logistic regression with a prior. No slope is negative, so more votes never count less."""
    design = np.column_stack([np.ones(len(features)), features])

    def loss_and_gradient(curve: FloatArray) -> tuple[float, FloatArray]:
        logits = design @ curve
        deviations = (curve - _PRIOR_MEAN) / _PRIOR_SD
        misfit = np.sum(np.logaddexp(0, logits) - outcomes * logits)
        slope = design.T @ (expit(logits) - outcomes)
        # The rehearsals reuse the same drugs, so together they count as one.
        loss = misfit / _N_REHEARSALS + deviations @ deviations / 2
        return float(loss), slope / _N_REHEARSALS + deviations / _PRIOR_SD

    bounds = [(None, None), (0, None), (0, None)]
    curve: FloatArray = minimize(loss_and_gradient, _PRIOR_MEAN, jac=True, bounds=bounds).x
    return curve
