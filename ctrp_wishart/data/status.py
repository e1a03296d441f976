"""What a drug's status says: whether it has been given to patients."""

import re

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray

_IN_PATIENTS = re.compile(
    r"fda|clinic|approved|launched|phase|withdrawn|investigational|marketed|licen[sc]ed|\btrials?\b"
)
_EXPERIMENTAL = re.compile(r"probe|ge active|experimental|tool|research|discovery")
# "not FDA approved", "FDA unapproved", "pre-clinical" and "never in clinical trials".
_NEGATED = re.compile(
    r"(?:fda )?\b(?:not|non|no|never|un|pre) ?(?:(?:yet|in|been|an?|currently|us|ema) )*"
    rf"(?:(?:{_IN_PATIENTS.pattern})\w* ?(?:by (?:the )?)?)+"
    r"|(?:fda )?(?:approved|approval|fda) (?:no|false)$"
)


def is_experimental(status: pd.Series) -> FloatArray:
    """1 for a probe, 0 for a drug given to patients, NaN for a missing or unknown status."""
    return np.array([_meaning(text) for text in status.astype("string").fillna("")], dtype=float)


def _meaning(status: str) -> float:
    text = re.sub(r"[\s_:–-]+", " ", status.lower()).strip()
    affirmed = _NEGATED.sub(" ", text)
    # Of several statuses, the furthest that the drug has come counts.
    if _IN_PATIENTS.search(affirmed):
        return 0.0
    if affirmed != text or _EXPERIMENTAL.search(text):
        return 1.0
    return np.nan
