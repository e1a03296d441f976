"""The bars that results are held to, shared by the analysis and the report."""

HIGHEST_R_HAT = 1.01
LOWEST_ESS = 100
HIGH_PARETO_K = 0.7
# Differences in elpd below this are too small for their standard error to be reliable.
NEGLIGIBLE_ELPD = 4.0
# The mean adjusted Rand index, after resampling, of a stable clustering.
STABLE = 0.8
# The probability from which a predicted mechanism is listed as a hypothesis.
CONFIDENT = 0.8
SIGNIFICANT = 0.05
N_PERMUTATIONS = 999
