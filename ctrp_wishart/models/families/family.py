"""What makes a family of experts."""

from collections.abc import Callable
from dataclasses import dataclass

from ctrp_wishart.common.types import FloatArray


@dataclass(frozen=True, kw_only=True)
class Family:
    """Distributions under which W = g(S) is Wishart(ν, Σ), for a one-to-one map g.

    The map has no parameters, so EM and the samplers fit W as they fit any Wishart data.
    By the change of variables,

        log f(S | ν, Σ) = log Wishart(g(S) | ν, Σ) + log |det ∂g/∂S|,

    and with the last term every family gives densities of the same S, which can be compared.

    Attributes
    ----------
    name : str
        What users give as ``family``, and what a saved model records.
    to_wishart : callable
        g, from (n, p, p) matrices to (n, p, p) symmetric positive definite matrices.
    from_wishart : callable
        The inverse of g.
    log_jacobian : callable
        From (n, p, p) matrices S to the (n,) values of log |det ∂g/∂S|, taken over the
        p(p + 1)/2 distinct entries.
    mean : callable
        From (K,) ν and (K, p, p) Σ to the (K, p, p) means of S; NaN where there is no mean.
    """

    name: str
    to_wishart: Callable[[FloatArray], FloatArray]
    from_wishart: Callable[[FloatArray], FloatArray]
    log_jacobian: Callable[[FloatArray], FloatArray]
    mean: Callable[[FloatArray, FloatArray], FloatArray]
