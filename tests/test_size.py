"""Many drugs: what is too large is refused at once, and shortcuts change no result."""

import numpy as np
import pandas as pd
import pytest
from scipy.cluster.hierarchy import cut_tree, linkage

import ctrp_wishart as cw
from ctrp_wishart.analysis import memory
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.baselines import cut


@pytest.mark.parametrize("run", [cw.relate, cw.analyze])
@pytest.mark.parametrize(("free_kib", "container"), [(100_000, "max"), (10**9, "100000000")])
def test_a_run_that_cannot_fit_is_refused(run, free_kib, container, tmp_path, monkeypatch):
    (tmp_path / "meminfo").write_text(f"MemFree: 1 kB\nMemAvailable:  {free_kib} kB\n")
    (tmp_path / "limit").write_text(f"{container}\n")
    monkeypatch.setattr(memory, "_MACHINE_MEMORY", tmp_path / "meminfo")
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [tmp_path / "absent", tmp_path / "limit"])
    values = pd.DataFrame(np.random.default_rng(0).normal(size=(40, 1500))).add_prefix("drug")
    drugs = pd.DataFrame({"name": values.columns}, index=values.columns)
    with pytest.raises(InputError, match=r"1,500 drugs and 40 samples .* 0\.1 GB are available"):
        run(cw.Profiles(values, drugs))


@pytest.mark.parametrize(
    ("shape", "message"), [((20_001, 2, 2), "20,001 drugs"), ((3, 201, 201), "201 doses")]
)
def test_matrix_files_have_the_limits_of_tables(shape, message, tmp_path):
    np.save(tmp_path / "large.npy", np.broadcast_to(np.eye(shape[1]), shape))
    with pytest.raises(InputError, match=f"{message} exceed the limit"):
        cw.read_matrices(tmp_path / "large.npy")


def test_a_huge_array_is_refused_by_its_header(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 100, 100)}
    with (tmp_path / "huge.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="16 GiB"):
        cw.read_matrices(tmp_path / "huge.npy")


def test_cuts_made_together_equal_those_made_one_by_one():
    tree = linkage(np.random.default_rng(0).normal(size=(12, 3)), "ward")
    cuts = cut("ward", tree, pd.RangeIndex(12), [1, 5, 12, 3, 13])
    assert [k for _, k in cuts] == [1, 5, 12, 3]
    for (_, k), labels in cuts.items():
        assert labels.tolist() == cut_tree(tree, n_clusters=k).ravel().tolist()
