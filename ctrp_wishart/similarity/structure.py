"""The view of structure: are two drugs chemically alike?

    T(a, b) = shared features / features of either        score = (T_Morgan + T_atom-pairs) / 2

T is the Tanimoto index. Morgan fingerprints see local groups, and atom pairs the overall shape.
"""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.structures import structure_similarity

_FEWEST_STRUCTURES = 3


def structure_view(drugs: pd.DataFrame) -> FloatArray | None:
    """(n, n) scores, NaN for a drug without a readable SMILES; None if too few drugs have one."""
    if "smiles" not in drugs:
        return None
    scores = structure_similarity(drugs["smiles"])
    n_readable = np.isfinite(np.diag(scores)).sum()
    if n_readable < _FEWEST_STRUCTURES:
        return None
    return scores
