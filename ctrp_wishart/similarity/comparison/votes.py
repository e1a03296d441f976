"""Matches vote for their targets.

    vote = exp(score / τ)        τ = rate · √(1 / samples + 1 / 100)

With few samples the scores are noisy, so τ is large and many matches have a say.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray

N_TARGETS = 10
"""How many targets are ranked for a compound."""

_TEMPERATURE_RATE = 0.4
# Beyond about this many samples, labs differ by more than the choice of samples does.
_SATURATING_SAMPLES = 100
_SMALLEST_VOTE = 1e-12


@dataclass(frozen=True, eq=False)
class Annotations:
    """Which reference drug has which target."""

    targets: list[str]
    members: sparse.csr_array
    """(drugs, targets): 1 where the drug has the target."""


@dataclass(frozen=True, eq=False)
class Poll:
    """Each compound's leading targets, best first."""

    targets: IntArray
    """(compounds, leading) positions among the annotations' targets."""
    features: FloatArray
    """(compounds, leading, 2): how strong the target's matches are, and their lead on the rest."""
    has_voters: BoolArray
    """(compounds, leading): false for a target none of whose drugs could be compared."""


def read_annotations(drugs: pd.DataFrame) -> Annotations:
    """The targets in a drug table, as a sparse matrix with the table's rows."""
    cells = drugs.get("targets", pd.Series("", index=drugs.index)).fillna("").astype(str)
    listed = cells.reset_index(drop=True).str.split(";").explode().astype(str).str.strip()
    listed = listed[listed != ""]
    columns, targets = pd.factorize(listed, sort=True)
    counts = sparse.csr_array(
        (np.ones(len(listed)), (listed.index.to_numpy(), columns)),
        shape=(len(drugs), len(targets)),
    )
    return Annotations(list(targets), (counts > 0).astype(float))


def hold_poll(scores: FloatArray, annotations: Annotations, n_samples: int) -> Poll:
    """Count the votes of (compounds, drugs) ``scores`` that rest on ``n_samples`` samples."""
    temperature = _TEMPERATURE_RATE * np.sqrt(1 / n_samples + 1 / _SATURATING_SAMPLES)
    votes = np.exp(scores / temperature)
    by_target = votes @ annotations.members
    leading = np.argsort(-by_target, axis=1, kind="stable")[:, :N_TARGETS]

    in_favour = np.take_along_axis(by_target, leading, axis=1) + _SMALLEST_VOTE
    # Drugs without a target vote against every target: theirs may be the true one.
    against = np.maximum(votes.sum(axis=1, keepdims=True) - in_favour, 1)
    strength = temperature * np.log(in_favour)
    lead = np.arcsinh(np.log(in_favour / against))
    return Poll(leading, np.stack([strength, lead], axis=-1), in_favour > _SMALLEST_VOTE)
