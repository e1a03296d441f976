"""The command that downloads data sets."""

from typing import Annotated

from click import echo

from ctrp_wishart.cli.flags import DataDir, Quiet
from ctrp_wishart.cli.parameters import Argument

_USUAL_DATA_SETS = ("ctrp-published", "ctrp-auc", "ctrp-meta", "cell-lines")


def fetch(
    name: Annotated[
        str | None,
        Argument("The data set: ctrp-published, ctrp-auc, ctrp-meta, cell-lines or ctrp-archive."),
    ] = None,
    data_dir: DataDir = None,
    quiet: Quiet = False,
) -> None:
    """Download and verify a data set; by default those that `ctrp` and `compare` need."""
    from ctrp_wishart.data import download

    data_sets = (name,) if name else _USUAL_DATA_SETS
    for data_set in data_sets:
        files = download.fetch(data_set, data_dir=data_dir, progress=not quiet)
        for path in files.values():
            echo(f"Verified {path}")
