"""The bars that results are held to, shared by the analysis and the report."""

# A sampler has converged when its chains agree (R-hat) and hold enough effective draws (ESS).
HIGHEST_R_HAT = 1.01
LOWEST_ESS = 100
# Above this, a drug's leave-one-out estimate is unreliable.
HIGH_PARETO_K = 0.7
# Differences in elpd below this are too small for their standard error to be reliable.
NEGLIGIBLE_ELPD = 4.0
# The mean adjusted Rand index, after resampling, of a stable clustering.
STABLE = 0.8
# The probability from which a predicted mechanism is listed as a hypothesis.
CONFIDENT = 0.8
# The level for p-values and q-values.
SIGNIFICANT = 0.05
# The shuffles of the labels behind a chance level.
N_PERMUTATIONS = 999

_STANDARD_ERRORS_OF_A_CLEAR_GAIN = 2


def is_clear_gain(difference: float, standard_error: float) -> bool:
    """Whether a gain in log predictive density is too large to be noise."""
    bar = max(_STANDARD_ERRORS_OF_A_CLEAR_GAIN * standard_error, NEGLIGIBLE_ELPD)
    return bool(difference > bar)
