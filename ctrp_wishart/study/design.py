"""The design of Mai and Zhao's simulation study: the truth, the settings and the effort."""

from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import toeplitz

from ctrp_wishart.models.priors import Prior

Row: TypeAlias = dict[str, str | float | list[float]]
"""One line of the study's table, by column."""


class Setting(NamedTuple):
    """One kind of simulated data."""

    generator: str
    """Either "mixture", with constant weights, or "moe", whose weights follow covariates."""
    n: int
    """The number of matrices."""
    p: int
    """Their size."""


SETTINGS = [
    Setting(generator, n, p)
    for generator, n, p in product(("mixture", "moe"), (200, 500, 1000), (2, 8))
]
# K is chosen, among these candidates, only at the smallest and the largest (n, p).
SELECTION_SETTINGS = ((200, 2), (1000, 8))
CANDIDATE_KS = range(2, 7)

# The truth. COEF has a row for each component, and DOF and SCALES are by p.
TRUE_K = 3
N_COVARIATES = 3
WEIGHTS = np.array([0.35, 0.40, 0.25])
COEF = np.array([[-0.8497, 1.1532, -0.3641], [1.5321, 1.7619, -1.8178], [0, 0, 0]])
DOF = {2: np.array([8.0, 12, 3]), 8: np.array([9.0, 20, 14])}
SCALES = {
    2: np.array([[[0.5, 0.2], [0.2, 0.7]], [[2, 0.6], [0.6, 1.5]], [[4, 0.2], [0.2, 3]]]),
    8: np.array([toeplitz(rho ** np.arange(8)) for rho in (0.5, 0.2, 0.8)]),
}

PRIOR = Prior(scale=1.0, dof_rate=0.5, gate_sd=10.0, standardise_gate=False)
# Enough for means and 95% intervals. Components overlap at p = 2, so chains mix more slowly there.
N_DRAWS = {2: 2000, 8: 1000}
N_SELECTION_DRAWS = 1000
# The rules pass over a chain that has not converged, so it gets a second, longer try.
N_RETRY_DRAWS = 5000
N_WARMUP = 200

# A lighter search than EM's default, since the study makes thousands of fits.
EM_STARTS = 3
EM_PATIENCE = 5
EM_TOLERANCE = 1e-7
