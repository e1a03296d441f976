"""The view of selectivity: do the same samples respond, beyond their sensitivity to any drug?

    r(a, b) = Σ x_a x_b / √(Σ x_a² · Σ x_b²)        score = damped(r) · √(trust_a · trust_b)

x is a drug's selectivity profile, and 0 where it was not measured, so that r shrinks as two drugs
share fewer samples. ``kernels.damped`` weakens the patterns that many drugs share. Trust falls
from 1 where a profile rests on few samples.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.similarity.kernels import damped_products
from ctrp_wishart.similarity.standardising import sensitivity, without_general_sensitivity

# The knee, as a share of the largest eigenvalue that pure noise would give.
_KNEE_SHARE = 0.5
# Trust is about a half for a drug with this share of a typical drug's samples.
_HALF_TRUST_SHARE = 0.1
# Two drugs that each affect one sample, and the same one, would otherwise correlate perfectly.
_FEWEST_UNTIED_SAMPLES = 5
# Among few drugs a sample's spread is mostly response. So it is pulled towards the usual spread,
# as if by this many more drugs.
_PRIOR_DRUGS = 100
_TINY_NORM = 1e-12


@dataclass(frozen=True, eq=False)
class Selectivity:
    """What the view needs to know of each drug."""

    profiles: FloatArray
    """Samples × drugs; 0 where not measured, and throughout for a drug that does not vary."""
    trust: FloatArray
    """For each drug, from 0 to 1."""
    typical_samples: float
    """The median number of samples of a drug."""

    @classmethod
    def of(cls, values: pd.DataFrame) -> Self:
        """From a table of samples × drugs: lower is more sensitive, and NaN is not measured."""
        n_samples = values.count().to_numpy()
        typical_samples = max(float(np.median(n_samples)), 1)
        share = n_samples / typical_samples
        coverage = (1 + _HALF_TRUST_SHARE) * share / (share + _HALF_TRUST_SHARE)

        # Censored values tie at one end of the scale. A constant drug ties at both.
        n_untied = np.minimum(values.lt(values.max()).sum(), values.gt(values.min()).sum())
        variety = np.asarray(n_untied) / _FEWEST_UNTIED_SAMPLES
        trust = np.minimum(coverage, 1) * np.minimum(variety, 1)

        varying = pd.DataFrame(np.where(trust > 0, values, np.nan))
        profiles = without_general_sensitivity(sensitivity(varying))
        return cls(_with_noisy_samples_muted(profiles), trust, typical_samples)

    def resampled(self, rng: np.random.Generator) -> Self:
        """The same drugs on a bootstrap of the samples, in single precision.

        That halves the time, and its rounding is nothing beside the bootstrap's own noise.
        """
        n_samples = len(self.profiles)
        draws = np.bincount(rng.integers(n_samples, size=n_samples), minlength=n_samples)
        # Only sums of products matter, so one weighted row stands for a sample's repeats.
        weighted = self.profiles * np.sqrt(draws)[:, np.newaxis]
        return replace(self, profiles=weighted[draws > 0].astype(np.float32))

    def view(self) -> FloatArray:
        """(n, n) scores between −1 and 1, which form a kernel."""
        norms = np.linalg.norm(self.profiles, axis=0)
        drugs_per_sample = len(norms) / self.typical_samples
        noise_edge = (1 + np.sqrt(drugs_per_sample)) ** 2  # Marchenko and Pastur (1967).
        unit_profiles = self.profiles / np.maximum(norms, _TINY_NORM)
        scores = damped_products(unit_profiles, knee=_KNEE_SHARE * noise_edge)
        weights = np.sqrt(self.trust).astype(scores.dtype)
        scores *= weights
        scores *= weights[:, np.newaxis]
        np.fill_diagonal(scores, 1)
        return scores


def _with_noisy_samples_muted(profiles: pd.DataFrame) -> FloatArray:
    """Divide each sample by the root of its spread over drugs, and fill gaps with 0.

    A wide spread is partly noise and partly response, so only half of it is evened out.
    """
    squares = (profiles**2).sum(axis=1)
    variances = (squares + _PRIOR_DRUGS) / (profiles.count(axis=1) + _PRIOR_DRUGS)
    spreads = np.sqrt(variances)
    return profiles.div(np.sqrt(spreads), axis=0).fillna(0).to_numpy()
