"""The command that downloads data sets."""

from typing import Annotated

from click import echo

from ctrp_wishart.cli.flags import DataDir, Quiet
from ctrp_wishart.cli.parameters import Argument

_NEEDED_BY_CTRP = ("ctrp-published", "ctrp-auc")


def fetch(
    name: Annotated[
        str | None, Argument("The data set: ctrp-published, ctrp-auc or ctrp-archive.")
    ] = None,
    data_dir: DataDir = None,
    quiet: Quiet = False,
) -> None:
    """Download and verify a data set; by default those that `ctrp` needs."""
    from ctrp_wishart.data import download

    data_sets = (name,) if name else _NEEDED_BY_CTRP
    for data_set in data_sets:
        files = download.fetch(data_set, data_dir=data_dir, progress=not quiet)
        for path in files.values():
            echo(f"Verified {path}")
