"""Proposal widths that the user sets for the paper's sampler."""

import numpy as np
from numpy.typing import ArrayLike

from ctrp_wishart.errors import InputError
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc.state import INTERCEPT, Target
from ctrp_wishart.models.validation import positive_per_component


def with_set_widths(
    target: Target, gate: Gate, dof_width: ArrayLike | None, gate_width: ArrayLike | None
) -> Target:
    """``target`` with the random walks' widths set. A width of None is left to be tuned."""
    n_components = len(target.concentration)
    if dof_width is not None:
        if target.fixed_dof:
            raise InputError("dof_width is set, but dof fixes ν. Leave one of them out.")
        widths = positive_per_component(dof_width, n_components, "dof_width")
        target = target._replace(set_dof_widths=widths)
    if gate_width is not None:
        if not target.experts:
            raise InputError(
                "gate_width is set, but a plain mixture has no gate. "
                "Leave it out, or use BayesianWishartMoE."
            )
        widths = positive_per_component(gate_width, n_components, "gate_width")
        # The standard coefficients are to_standard @ those in the covariates' own units.
        to_standard = np.diag([1.0, *gate.spreads])
        to_standard[INTERCEPT, 1:] = gate.centres
        target = target._replace(set_gate_widths=widths, gate_directions=to_standard)
    return target
