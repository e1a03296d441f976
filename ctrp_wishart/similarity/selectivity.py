"""The view of selectivity: do the same samples respond, beyond their sensitivity to any drug?

    r(a, b) = Σ x_a x_b / √(Σ x_a² · Σ x_b²)        score = damped(r · m / (m + m₀))

x is a drug's selectivity profile, and the sums run over what was measured for both drugs. m is the
number of samples that they share, and m₀ a tenth of a typical drug's, so that a correlation over
few samples counts for less. ``kernels.damped`` then weakens the patterns that many drugs share.
"""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.similarity.correlation import count_shared_samples
from ctrp_wishart.similarity.kernels import damped
from ctrp_wishart.similarity.standardising import sensitivity, without_general_sensitivity

# Single doses are noisier than a summary of the whole curve, whose weight is 1.
_DOSE_WEIGHT = 0.3
_SHRINKAGE_SHARE = 0.1
_TINY_NORM = 1e-12
_TINY_COUNT = 1e-9


def selectivity_view(
    values: pd.DataFrame, curves: FloatArray | None = None, matrices: FloatArray | None = None
) -> FloatArray:
    """(n, n) scores between −1 and 1. The arguments are those of ``views.drug_similarity``."""
    correlation = _correlation_with_gaps(selectivity_profiles(values, curves, matrices))

    shared = count_shared_samples(values)
    typical_samples = float(np.median(np.diag(shared)))
    trust = shared / (shared + _SHRINKAGE_SHARE * typical_samples + _TINY_COUNT)

    # The largest eigenvalue that pure noise would give (Marchenko and Pastur 1967).
    drugs_per_sample = values.shape[1] / max(typical_samples, 1)
    noise_edge = (1 + np.sqrt(drugs_per_sample)) ** 2
    return damped(correlation * trust, knee=noise_edge)


def selectivity_profiles(
    values: pd.DataFrame, curves: FloatArray | None = None, matrices: FloatArray | None = None
) -> FloatArray:
    """(features, drugs), NaN where not measured: a row per sample, then as many for each dose.

    A dose weighs by its share of the drug's variance, so that doses without effect add no noise.
    """
    blocks = [_selectivity(values)]
    if curves is not None:
        by_dose = [pd.DataFrame(responses) for responses in curves.T]
        variances = _dose_variances(by_dose, matrices)
        weights = _DOSE_WEIGHT * np.sqrt(variances / variances.sum(axis=0))
        for responses, weight in zip(by_dose, weights, strict=True):
            blocks.append(_selectivity(responses) * weight)
    return np.vstack(blocks)


def _selectivity(values: pd.DataFrame) -> FloatArray:
    return without_general_sensitivity(sensitivity(values)).to_numpy()


def _dose_variances(by_dose: list[pd.DataFrame], matrices: FloatArray | None) -> FloatArray:
    """(doses, drugs) variances over samples; NaN for a drug whose curves tell nothing."""
    if matrices is not None:
        return np.diagonal(matrices, axis1=1, axis2=2).T
    variances = np.array([responses.var().fillna(0) for responses in by_dose])
    return np.where(variances.any(axis=0), variances, np.nan)


def _correlation_with_gaps(profiles: FloatArray) -> FloatArray:
    measured = np.isfinite(profiles).astype(float)
    filled = np.nan_to_num(profiles)
    # squares[a, b] sums drug a's squares over the features that drug b has too.
    squares = (filled**2).T @ measured
    norms = np.sqrt(squares * squares.T)
    correlation: FloatArray = filled.T @ filled / np.maximum(norms, _TINY_NORM)
    return correlation
