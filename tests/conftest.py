import os
from pathlib import Path

import pytest

import ctrp_wishart as cw

SHARED_VARIABLE = "CTRP_WISHART_SHARED"


@pytest.fixture(scope="session")
def shared():
    """The folder of real data. Where it is named outright, its absence is a failure."""
    named = os.environ.get(SHARED_VARIABLE)
    folder = Path(named) if named else Path(__file__).parents[2] / "shared"
    if (folder / "data").is_dir():
        return folder.resolve()
    if named:
        pytest.fail(f"{SHARED_VARIABLE} names {folder}, which holds no data folder.")
    pytest.skip(f"Real data are absent; set {SHARED_VARIABLE} to their folder.")


@pytest.fixture(scope="session")
def ctrp(shared):
    return cw.load_ctrp_published(data_dir=shared / "data")
