"""Choosing the cell lines to screen."""

import warnings
from collections.abc import Iterable

import pandas as pd

from ctrp_wishart.common.checks import check_count
from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.cell_lines import match_samples
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.data.profiles import aligned
from ctrp_wishart.errors import DataWarning, InputError, some_of
from ctrp_wishart.similarity.comparison import FEWEST_SHARED_SAMPLES
from ctrp_wishart.similarity.panels import choose_samples


def design_panel(
    reference: Profiles,
    n: int,
    candidates: Iterable[str] | None = None,
    *,
    data_dir: FilePath | None = None,
) -> pd.DataFrame:
    """Choose the cell lines on which ``compare`` would tell most about a compound.

    The choice rests on the reference alone. A smaller panel is the start of a larger one.

    Parameters
    ----------
    reference : Profiles
        The screen that the compound will be compared with.
    n : int
        How many cell lines to choose.
    candidates : list of str, optional
        The lines that are at hand, by any name or id that ``compare`` knows. By default all of the
        reference's.
    data_dir : path, optional
        Where DepMap's table of cell lines is kept, as for ``compare``.

    Returns
    -------
    DataFrame
        The most telling line first: ``sample``, spelt as in ``candidates``, and its ``lineage``
        where the reference knows it.

    Raises
    ------
    InputError
        If no candidate is in the reference.

    Warns
    -----
    DataWarning
        If some candidates are not in the reference, or the panel is smaller than was asked for or
        than ``compare`` needs.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> import pandas as pd
    >>> auc = pd.DataFrame(np.random.default_rng(0).random((60, 20))).rename("line {}".format)
    >>> reference = cw.Profiles(auc, pd.DataFrame(index=auc.columns))
    >>> cw.design_panel(reference, 30).shape
    (30, 2)
    """
    n = check_count(n, "The number of cell lines")
    reference = aligned(reference)
    if candidates is None:
        spellings = reference.values.index.to_series()
    else:
        spellings = _spellings_by_reference_sample(candidates, reference, data_dir)
    with one_blas_thread():
        chosen = choose_samples(reference, n, spellings.index)

    if len(chosen) < n:
        _warn(f"Only {len(chosen)} cell lines can be chosen from, so the panel has no more.")
    if len(chosen) < FEWEST_SHARED_SAMPLES:
        _warn(f"compare needs at least {FEWEST_SHARED_SAMPLES} cell lines.")
    known = pd.DataFrame() if reference.samples is None else reference.samples
    lineages = known.reindex(index=chosen, columns=["lineage"])["lineage"]
    return pd.DataFrame({"sample": spellings[chosen].to_numpy(), "lineage": lineages.to_numpy()})


def _spellings_by_reference_sample(
    candidates: Iterable[str], reference: Profiles, data_dir: FilePath | None
) -> pd.Series:
    """The user's first spelling of each line that the reference has."""
    if isinstance(candidates, str | pd.DataFrame):
        raise InputError("candidates is no list of cell lines. Give their names or ids as a list.")
    names = pd.Index([str(name) for name in candidates], name="sample").unique()
    listed = Profiles(pd.DataFrame({"listed": 0.0}, names), pd.DataFrame(index=["listed"]))
    samples = match_samples(listed, reference, data_dir)
    is_found = samples["reference_sample"].notna()
    if not is_found.any():
        raise InputError(
            f"None of the candidates ({some_of(names, 4)}) is in {reference.source.name}. "
            "Give names of cell lines, or DepMap, Sanger, COSMIC or RRID ids."
        )
    if not is_found.all():
        missing = samples["sample"][~is_found]
        shown = some_of(missing)
        _warn(f"{len(missing)} candidates match no line of {reference.source.name}: {shown}.")
    found = samples[is_found].drop_duplicates("reference_sample")
    return found.set_index("reference_sample")["sample"]


def _warn(text: str) -> None:
    warnings.warn(text, DataWarning, stacklevel=3)
