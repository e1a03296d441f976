import os
from pathlib import Path

import pytest
from support import AWKWARD, QUICK

import ctrp_wishart as cw
from ctrp_wishart.data.simulated import write_simulated_archive

SHARED_VARIABLE = "CTRP_WISHART_SHARED"


@pytest.fixture(scope="session", autouse=True)
def no_helpers():
    """The tests already fill the cores, and their patches would not reach another process."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ctrp_wishart.common.helpers._MOST_HELPERS", 0)
        yield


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


@pytest.fixture(scope="session")
def screen(tmp_path_factory):
    path = write_simulated_archive(tmp_path_factory.mktemp("data") / "a.zip", n_drugs=42)
    screen = cw.load_ctrp(path)
    screen.drugs.loc[screen.drugs.index[:6], "name"] = AWKWARD
    screen.drugs["moa"] = screen.drugs["moa"].replace("Planted: potent", AWKWARD[2])
    return screen


@pytest.fixture(scope="session")
def results(screen):
    return cw.analyze(screen, **QUICK)


@pytest.fixture(scope="session")
def saved(results, tmp_path_factory):
    return results.save(tmp_path_factory.mktemp("results") / "out")
