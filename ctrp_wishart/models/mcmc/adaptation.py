"""Tuning a proposal's width during warm-up, by the Robbins–Monro rule.

After each proposal::

    log width  +=  (acceptance − the rate aimed at) / (iteration + delay) ^ decay
"""

import math

from ctrp_wishart.models.compiled import compiled

# Between ½ and 1, the changes can add up to any distance, and yet the width settles.
_DECAY = 0.6
# Damps the first changes, which rest on one proposal each.
_DELAY = 5


@compiled
def adapted_width(width: float, surplus: float, iteration: int, n_warmup: int) -> float:
    """The next width, where ``surplus`` is the acceptance less the rate aimed at.

    After warm-up the width stays as it is, so that the kept draws are a Markov chain.
    """
    if iteration < n_warmup:
        return width * math.exp(surplus / (iteration + _DELAY) ** _DECAY)
    return width
