"""Many drugs: what is too large is refused at once, and shortcuts change no result."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest
import rdata
from rdkit import Chem
from rdkit.Chem import rdFingerprintGenerator
from rdkit.DataStructs import BulkTanimotoSimilarity
from scipy.cluster.hierarchy import cut_tree, linkage

import ctrp_wishart as cw
from ctrp_wishart.analysis import memory
from ctrp_wishart.common import blocks
from ctrp_wishart.data.principal_axes import principal_axes
from ctrp_wishart.data.readers.containers import packing
from ctrp_wishart.data.structures import structure_similarity
from ctrp_wishart.errors import InputError
from ctrp_wishart.evaluation.baselines import cut
from ctrp_wishart.similarity import kernels
from ctrp_wishart.similarity.correlation import correlation_view


@pytest.fixture(params=["machine", "container"])
def a_tenth_of_a_gigabyte(request, tmp_path, monkeypatch):
    is_machine = request.param == "machine"
    size = 10**8 if is_machine else 10**12
    monkeypatch.setattr(
        psutil, "virtual_memory", lambda: SimpleNamespace(available=size, total=size)
    )
    (tmp_path / "limit").write_text("max\n" if is_machine else "100000000\n")
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [tmp_path / "absent", tmp_path / "limit"])


def ready_made(n_drugs, n_doses):
    drugs = pd.DataFrame({"name": map(str, range(n_drugs))}).set_index("name", drop=False)
    matrices = np.tile(np.eye(n_doses), (n_drugs, 1, 1))
    return cw.DrugCovariances(matrices, np.arange(1.0, n_doses + 1), drugs.rename_axis("drug_id"))


def test_too_many_matrices_or_draws_are_refused(a_tenth_of_a_gigabyte):
    with pytest.raises(InputError, match=r"3,000 drugs need about 0\.2 GB .* 0\.1 GB are avail"):
        cw.analyze(ready_made(3000, 2))
    # 8,000 draws × (2 + 3) components × 40² entries × 8 bytes.
    with pytest.raises(InputError, match=r"8,000 draws .* 40 doses, need about 0\.5 GB"):
        cw.analyze(ready_made(20, 40), k=[2, 3])


def test_other_systems_count_all_their_memory(monkeypatch):
    monkeypatch.setattr(psutil, "LINUX", False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=1, total=10**8))
    with pytest.raises(InputError, match=r"0\.1 GB are available"):
        cw.analyze(ready_made(3000, 2))


def test_a_limit_on_the_address_space_counts(monkeypatch):
    monkeypatch.setattr(psutil.Process, "rlimit", lambda process, kind: (10**8, 10**8))
    with pytest.raises(InputError, match=r"0\.1 GB are available"):
        cw.analyze(ready_made(3000, 2))


def test_an_r_file_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    rdata.write_rds(tmp_path / "large.rds", np.ones((20, 20, 20)))
    assert (tmp_path / "large.rds").stat().st_size < 10_000
    monkeypatch.setattr(packing, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match=r"large\.rds exceeds the limit"):
        cw.read_matrices(tmp_path / "large.rds")


@pytest.mark.parametrize("run", [cw.relate, cw.analyze])
def test_a_run_that_cannot_fit_is_refused(run, a_tenth_of_a_gigabyte):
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


N_BEYOND_TWO_BLOCKS = 300


def test_correlations_in_blocks_equal_those_of_pandas():
    rng = np.random.default_rng(0)
    values = pd.DataFrame(rng.normal(size=(80, N_BEYOND_TWO_BLOCKS)))
    values = values.mask(rng.random(values.shape) < 0.1)
    np.testing.assert_allclose(correlation_view(values), values.corr(), atol=1e-12)


def test_structures_in_blocks_score_as_rdkit_scores_each_pair():
    smiles = [f"{'C' * (1 + n % 20)}c1ccccc1{'OC' * (n // 20)}" for n in range(N_BEYOND_TWO_BLOCKS)]
    molecules = [Chem.MolFromSmiles(text) for text in smiles]
    morgan = rdFingerprintGenerator.GetMorganGenerator(radius=2, fpSize=4096)
    atom_pairs = rdFingerprintGenerator.GetAtomPairGenerator(fpSize=4096)
    bits = [morgan.GetFingerprint(molecule) for molecule in molecules]
    counts = [atom_pairs.GetCountFingerprint(molecule) for molecule in molecules]
    by_bits = np.array([BulkTanimotoSimilarity(one, bits) for one in bits])
    by_counts = np.array([BulkTanimotoSimilarity(one, counts) for one in counts])
    np.testing.assert_allclose(structure_similarity(smiles), (by_bits + by_counts) / 2)


def test_a_kernel_is_inverted_and_blended_in_blocks_as_it_is_whole(monkeypatch):
    kernel = np.corrcoef(np.random.default_rng(0).normal(size=(N_BEYOND_TWO_BLOCKS, 40)))
    inverse = np.linalg.inv(kernel + 2 * np.eye(len(kernel)))
    np.testing.assert_allclose(kernels.shifted_inverse(kernel, 2), inverse, atol=1e-12)
    in_blocks = kernels.blended_with_neighbours(kernel)
    monkeypatch.setattr(blocks, "_ROWS_PER_BLOCK", len(kernel))
    np.testing.assert_allclose(in_blocks, kernels.blended_with_neighbours(kernel), atol=1e-12)


def test_single_precision_mends_a_kernel_to_five_decimals(monkeypatch):
    scores = np.random.default_rng(0).uniform(0, 0.5, (N_BEYOND_TWO_BLOCKS, N_BEYOND_TWO_BLOCKS))
    scores = (scores + scores.T) / 2
    np.fill_diagonal(scores, 1)
    eigenvalues, eigenvectors = np.linalg.eigh(scores)
    clipped = eigenvectors * eigenvalues.clip(0) @ eigenvectors.T
    monkeypatch.setattr(kernels, "_MOST_DRUGS_IN_DOUBLE_PRECISION", 0)
    np.testing.assert_allclose(kernels.as_kernel(scores), clipped, atol=1e-5)


@pytest.mark.parametrize("shape", [(30, 200), (200, 30)])
def test_the_first_principal_axes_are_those_of_the_whole_decomposition(shape):
    table = np.random.default_rng(0).normal(size=shape)
    axes, squares = principal_axes(table, 3)
    _, singular_values, expected = np.linalg.svd(table)
    np.testing.assert_allclose(squares, singular_values[:3] ** 2)
    np.testing.assert_allclose(np.abs(expected[:3] @ axes), np.eye(3), atol=1e-9)
