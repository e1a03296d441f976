"""Searching a reference screen for the drugs that act like a lab's compounds."""

from dataclasses import replace

import pandas as pd

from ctrp_wishart.analysis.comparison_verdict import comparison_findings
from ctrp_wishart.common.parallel import one_blas_thread
from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.cell_lines import match_samples
from ctrp_wishart.data.containers import Profiles, leave_out
from ctrp_wishart.data.profiles import aligned
from ctrp_wishart.errors import InputError, some_of
from ctrp_wishart.results.comparison import Comparison
from ctrp_wishart.similarity.comparison import FEWEST_SHARED_SAMPLES, search_reference

_CHOOSE_A_PANEL = (
    "`ctrp-wishart panel 50` (cw.design_panel in Python) lists the cell lines that would tell most."
)


def compare(
    profiles: Profiles, reference: Profiles, *, data_dir: FilePath | None = None
) -> Comparison:
    """Find each compound's matches and likely targets in a reference screen.

    Only the responses count. A compound's result depends neither on its name, structure or
    annotations, nor on the other compounds.

    Parameters
    ----------
    profiles : Profiles
        The compounds, from ``read_profiles``. One is enough.
    reference : Profiles
        The screen to search, such as ``load_reference("ctrp")``.
    data_dir : path, optional
        Where DepMap's table of cell lines is kept. It is needed only if the two screens name their
        lines by different kinds of id.

    Returns
    -------
    Comparison
        The matches, the targets, and how each sample was matched.

    Raises
    ------
    InputError
        If no compound shares enough samples with the reference.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> import numpy as np
    >>> import pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> auc = pd.DataFrame(rng.random((60, 20))).rename(index="line {}".format, columns=str)
    >>> reference = cw.Profiles(auc, pd.DataFrame({"name": "drug " + auc.columns}, auc.columns))
    >>> mine = (auc["7"] + rng.normal(0, 0.1, 60)).to_frame("mine")
    >>> found = cw.compare(cw.Profiles(mine, pd.DataFrame(index=["mine"])), reference)
    >>> found.matches["reference_name"][0]
    'drug 7'
    """
    profiles = aligned(profiles)
    reference = aligned(reference)
    samples = match_samples(profiles, reference, data_dir)
    values = _on_reference_samples(profiles.values, samples)
    _check_enough_shared(profiles, reference, samples)

    with one_blas_thread():
        search = search_reference(values, reference)
    if search.matches.empty:
        drug_id, reason = next(iter(search.excluded.items()))
        name = profiles.drugs["name"][drug_id]
        raise InputError(
            f"{profiles.source.name}: no compound can be compared. For {name}, {reason}. "
            f"{_CHOOSE_A_PANEL}"
        )
    excluded = pd.concat([profiles.excluded, leave_out(profiles.drugs, search.excluded)])
    found = Comparison(
        matches=search.matches,
        targets=search.targets,
        samples=samples,
        excluded=excluded.reset_index(drop=True),
        values=values,
        profiles=profiles,
        reference=reference,
        findings=[],
    )
    return replace(found, findings=comparison_findings(found))


def _on_reference_samples(values: pd.DataFrame, samples: pd.DataFrame) -> pd.DataFrame:
    """The values under the reference's names. Two spellings of one line are averaged."""
    reference_sample = samples.set_index("sample")["reference_sample"].dropna()
    shared = values.loc[reference_sample.index].groupby(reference_sample.to_numpy()).mean()
    return shared.rename_axis("sample")


def _check_enough_shared(profiles: Profiles, reference: Profiles, samples: pd.DataFrame) -> None:
    n_shared = samples["reference_sample"].nunique()
    if n_shared >= FEWEST_SHARED_SAMPLES:
        return
    unmatched = samples["sample"][samples["reference_sample"].isna()]
    not_found = f" Not found there: {some_of(unmatched, 4)}." if len(unmatched) else ""
    raise InputError(
        f"{profiles.source.name} shares {n_shared} cell lines with {reference.source.name}, and a "
        f"comparison needs {FEWEST_SHARED_SAMPLES}.{not_found} {_CHOOSE_A_PANEL}"
    )
