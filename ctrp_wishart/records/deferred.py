"""Classes that records name in their annotations, imported only when something asks for them.

The estimators import numba and scikit-learn, which take seconds, and reading results should not
wait for those. A name that is imported under ``TYPE_CHECKING`` alone would break
``typing.get_type_hints``, whereas ``"deferred.WishartEstimator"`` can be resolved at any time.
"""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from ctrp_wishart.data.covariates import CovariateTransform
    from ctrp_wishart.models.base import WishartEstimator
    from ctrp_wishart.similarity.components import SelectivityComponents

__all__ = ["CovariateTransform", "SelectivityComponents", "WishartEstimator"]

__getattr__, _, _ = lazy_loader.attach(
    "ctrp_wishart",
    submod_attrs={
        "data.covariates": ["CovariateTransform"],
        "models.base": ["WishartEstimator"],
        "similarity.components": ["SelectivityComponents"],
    },
)
