"""Steps that make drugs comparable. Each takes and gives a table of samples × drugs, with gaps."""

import numpy as np
import pandas as pd

_LARGEST_Z = 8.0
_TAIL_RATE = 0.1
_TINY = 1e-12
_SMALLEST_RESIDUAL = 1e-8


def standardised(values: pd.DataFrame) -> pd.DataFrame:
    """Each drug's z-scores, clipped so that one wild sample cannot decide a correlation."""
    z_scores = (values - values.mean()) / values.std()
    return z_scores.clip(-_LARGEST_Z, _LARGEST_Z)


def sensitivity(values: pd.DataFrame) -> pd.DataFrame:
    """The z-scores of exp(−rate · z): higher is more sensitive, where lower was in ``values``.

    This stretches the sensitive tail, since differences among unaffected samples are mostly noise.
    """
    stretched = np.exp(-_TAIL_RATE * standardised(values))
    return standardised(pd.DataFrame(stretched))


def without_general_sensitivity(z_scores: pd.DataFrame) -> pd.DataFrame:
    """Each drug's standardised residuals from a regression on the samples' means over drugs.

    Some samples respond to almost anything, which would make all drugs look alike.
    """
    sample_means = z_scores.mean(axis=1).fillna(0).to_numpy()
    # Zero where a drug was not measured, so that each slope rests on that drug's own samples.
    general = sample_means[:, np.newaxis] * z_scores.notna().to_numpy()
    products = (z_scores.fillna(0) * general).sum().to_numpy()
    squares = (general**2).sum(axis=0)
    slopes = products / np.maximum(squares, _TINY)
    residuals = z_scores - general * slopes
    # Of a drug that follows the means exactly, only rounding errors are left.
    residuals.loc[:, residuals.std() < _SMALLEST_RESIDUAL] = np.nan
    return standardised(residuals)
