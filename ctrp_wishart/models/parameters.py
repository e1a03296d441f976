"""A model's parameters, one scalar at a time, for tables."""

from collections.abc import Iterator, Mapping

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.models.wishart import log_determinants


def named_parameters(
    values: Mapping[str, FloatArray], covariate_names: list[str]
) -> Iterator[tuple[dict[str, str | int], FloatArray]]:
    """Each scalar's parameter, component and term, with its values over any leading axes.

    ``values`` holds dof, scales, and either weights or intercept and coef: as point estimates,
    or as draws.
    """
    for parameter, term, by_component in _terms(values, covariate_names):
        for component in range(by_component.shape[-1]):
            name: dict[str, str | int] = {
                "parameter": parameter,
                "component": component,
                "term": term,
            }
            yield name, by_component[..., component]


def _terms(
    values: Mapping[str, FloatArray], covariate_names: list[str]
) -> Iterator[tuple[str, str, FloatArray]]:
    """Each parameter and term, with values whose last axis is the component."""
    scales = values["scales"]
    p = scales.shape[-1]
    yield "dof", "", values["dof"]
    yield "log_det_scale", "", log_determinants(scales)
    for row in range(p):
        for column in range(row, p):
            yield "scale", f"{row},{column}", scales[..., row, column]
    if "coef" in values:
        # The last component is the reference, whose zeros are not parameters.
        yield "intercept", "", values["intercept"][..., :-1]
        for column, covariate in enumerate(covariate_names):
            yield "coef", covariate, values["coef"][..., :-1, column]
    else:
        yield "weight", "", values["weights"]
