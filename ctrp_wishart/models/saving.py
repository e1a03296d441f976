"""Opening a saved model. ``model_file.py`` has the format."""

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.models import methods  # noqa: F401  It registers the estimators as savable.
from ctrp_wishart.models.base import WishartEstimator
from ctrp_wishart.models.model_file import read_model_file


def load_model(path: FilePath) -> WishartEstimator:
    """Read a model that ``model.save(path)`` wrote, in this or any earlier release.

    Parameters
    ----------
    path : str or path
        The file. It holds arrays and JSON, so opening it runs no code.

    Returns
    -------
    WishartMixture, WishartMoE, BayesianWishartMixture or BayesianWishartMoE
        The fitted model. If its ``random_state`` was a generator, that is None.

    Raises
    ------
    InputError
        If the file is absent, damaged, or from a later release.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> matrices, _ = cw.simulate_mixture(30, [1], 8, [[[1, 0], [0, 1]]], random_state=0)
    >>> model = cw.WishartMixture(1).fit(matrices)
    >>> model.save("model.npz")
    >>> cw.load_model("model.npz").score(matrices) == model.score(matrices)
    True
    """
    return read_model_file(path, WishartEstimator)  # type: ignore[type-abstract]
