"""The screens that a user's compounds can be compared with."""

import warnings

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.data.ctrp_published import (
    FURTHER_DATA_SETS,
    ONLY_THE_PAPERS_DRUGS,
    ctrp_profiles,
    fetch_paper_files,
    read_areas,
)
from ctrp_wishart.data.download import try_to_fetch
from ctrp_wishart.errors import DataWarning, InputError


def load_reference(
    name: str = "ctrp", *, data_dir: FilePath | None = None, progress: bool = True
) -> Profiles:
    """Load the profiles of a public screen: CTRP's 496 single agents on 887 cell lines.

    The files (8 MB) are downloaded the first time, and checked against their checksums each
    time.

    Parameters
    ----------
    name : {"ctrp"}, default "ctrp"
        The screen.
    data_dir : str or path-like, optional
        The data folder. By default it is the one that ``CTRP_WISHART_DATA`` names, or else the
        user's cache folder.
    progress : bool, default True
        Whether a download shows its progress.

    Returns
    -------
    Profiles
        CTRP's AUC; drug_id is its master_cpd_id. ``drugs`` has name, smiles, status, targets,
        synonyms and, for the paper's 374 drugs, moa. ``samples`` has each line's ids and lineage.

    Raises
    ------
    InputError
        If the name is unknown, the AUC cannot be downloaded, or a file does not match its
        checksum.

    Warns
    -----
    DataWarning
        If CTRP's table of compounds cannot be had. The profiles are then the paper's 374.

    See Also
    --------
    load_ctrp_published : The paper's covariances, with these profiles beside them.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> reference = cw.load_reference("ctrp")  # doctest: +SKIP
    >>> reference.values.shape  # doctest: +SKIP
    (887, 496)
    """
    if not isinstance(name, str) or name.casefold() != "ctrp":
        raise InputError(
            f"There is no reference {name!r}. Give 'ctrp', or read a screen with read_profiles."
        )
    files = fetch_paper_files(data_dir, progress)
    try_to_fetch(*FURTHER_DATA_SETS, data_dir=data_dir, progress=progress)
    profiles = ctrp_profiles(files, read_areas(files), data_dir)
    if ONLY_THE_PAPERS_DRUGS in profiles.source.notes:
        warnings.warn(ONLY_THE_PAPERS_DRUGS, DataWarning, stacklevel=2)
    return profiles
