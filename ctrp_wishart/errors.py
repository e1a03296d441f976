"""The errors and warnings that users are meant to see."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input: a file, a table or an argument that cannot be used as it is.

    The message names the file, the place, the cause and the remedy. The command line prints it
    without a traceback. It is a ``ValueError``, and can be caught as one.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> try:
    ...     cw.load_ctrp(response="growth")
    ... except cw.InputError as error:
    ...     print(error)
    response is 'growth'. Choose from viability, log2-viability, raw-log2.
    """


class FitWarning(UserWarning):
    """A fit ended, but its result needs care.

    The model keeps the text in ``warnings_``, so silencing the warning loses nothing.

    Examples
    --------
    Make every doubtful fit in a block an error:

    >>> import ctrp_wishart as cw
    >>> import warnings
    >>> matrices = [[[variance]] for variance in (0.8, 1.0, 1.1, 1.3, 0.9, 1.2)]
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", cw.FitWarning)
    ...     model = cw.WishartMixture(1, random_state=0).fit(matrices)
    >>> len(model.warnings_)
    0
    """


class DataWarning(UserWarning):
    """Data were used with a repair or a gap that the caller should know of.

    The text names the drugs or columns concerned, and says what was done about them.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import warnings
    >>> import pandas as pd
    >>> drugs = pd.DataFrame({"name": ["a", "b", "c"], "status": ["FDA", "probe", None]})
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", cw.DataWarning)
    ...     covariates = cw.drug_covariates(drugs)
    >>> print(caught[0].message)
    The status is missing or unreadable for c; the mean of experimental stands in.
    """


def some_of(names: Iterable[object], limit: int = 8) -> str:
    """A list short enough for a message: the first ``limit`` names, and how many more."""
    texts = [str(name) for name in names]
    shown = ", ".join(texts[:limit])
    if len(texts) <= limit:
        return shown
    return f"{shown} and {len(texts) - limit} more"
