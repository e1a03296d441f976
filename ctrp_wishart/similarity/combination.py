"""One score from the screen and the structures."""

from ctrp_wishart.common.blocks import row_blocks
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.similarity.kernels import as_kernel, blended_with_neighbours, damped, sharpened

# Dose shape says little about mechanism, so it takes part only where there are no profiles, and
# there decides between near ties.
_DOSE_SHAPE_WEIGHT = 0.02
_STRUCTURE_WEIGHT = 0.7

_STRUCTURE_KNEE = 3.0


def structure_kernel(structure: FloatArray | None) -> FloatArray | None:
    """The view of structure as it enters a combination: without gaps, and damped."""
    if structure is None:
        return None
    return damped(as_kernel(structure), _STRUCTURE_KNEE)


def combine_selectivity(selectivity: FloatArray, structure: FloatArray | None) -> FloatArray:
    """The mean of the two kernels. ``structure`` is what ``structure_kernel`` gave.

    A step of diffusion links each drug to those that act like its chemical relatives.
    """
    if structure is None:
        return selectivity
    return blended_with_neighbours((selectivity + structure) / 2)


def target_kernel(
    combined: FloatArray, selectivity: FloatArray, structure: FloatArray | None
) -> FloatArray:
    """The kernel that targets are learnt with: half after the diffusion, and half before it.

    Diffusion finds a drug's group, but blurs which of the group is nearest.
    """
    if structure is None:
        return sharpened(combined)
    kernel = sharpened(combined)
    for rows in row_blocks(len(kernel)):
        kernel[rows] += sharpened((selectivity[rows] + structure[rows]) / 2)
    kernel /= 2
    return kernel


def combine_dose_shape(dose_shape: FloatArray, structure: FloatArray | None) -> FloatArray:
    """The combined kernel of ready-made matrices, which have no profiles."""
    if structure is None:
        return dose_shape
    total = _DOSE_SHAPE_WEIGHT * dose_shape + _STRUCTURE_WEIGHT * structure
    return total / (_DOSE_SHAPE_WEIGHT + _STRUCTURE_WEIGHT)
