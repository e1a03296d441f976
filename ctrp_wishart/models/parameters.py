"""A model's parameters, one scalar at a time, for tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ctrp_wishart.models.wishart import log_determinants


def named_parameters(
    values: Mapping[str, np.ndarray], covariate_names: list[str]
) -> Iterator[tuple[dict[str, Any], np.ndarray]]:
    """Each scalar's parameter, component and term, with its values over any leading axes."""
    scales = values["scales"]
    p = scales.shape[-1]
    series = [("dof", "", values["dof"]), ("log_det_scale", "", log_determinants(scales))]
    series += [("scale", f"{i},{j}", scales[..., i, j]) for i in range(p) for j in range(i, p)]
    if "coef" in values:  # The reference component's zeros are not parameters.
        series.append(("intercept", "", values["intercept"][..., :-1]))
        series += [("coef", x, values["coef"][..., :-1, j]) for j, x in enumerate(covariate_names)]
    else:
        series.append(("weight", "", values["weights"]))
    for parameter, term, array in series:
        for component in range(array.shape[-1]):
            name = {"parameter": parameter, "component": component, "term": term}
            yield name, array[..., component]
