"""How time and memory grow: python benchmarks/scaling.py sampler|archive|reader"""

import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
import pandas as pd

from ctrp_wishart import Screen, dose_covariances, load_ctrp, read_screen, simulate_mixture
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.ctrp_archive import POINTS
from ctrp_wishart.data.simulated import write_simulated_archive

Result = TypeVar("Result")

# (n, p, K): the CTRP reanalysis, and then each of the three varied alone.
SAMPLER_SIZES = [
    (374, 5, 5),
    (10_000, 5, 5),
    (100_000, 5, 5),
    (374, 2, 5),
    (374, 32, 5),
    (374, 5, 2),
    (374, 5, 20),
]
# One period of the split-merge move, so that the mean holds its cost.
N_SWEEPS = 200
N_COVARIATES = 2
# The long table has this many samples and doses for each drug.
N_SAMPLES = 750
N_DOSES = 8
KILOBYTES_PER_GIGABYTE = 1e6


class Cost(NamedTuple):
    seconds: float
    peak_gigabytes: float


def sampler() -> None:
    """The time of one sweep of the default sampler."""
    rng = np.random.default_rng(0)
    for n, p, k in SAMPLER_SIZES:
        dof = np.full(k, 2.0 * p + 5)
        scales = [np.eye(p) * 2.0**component for component in range(k)]
        matrices, labels = simulate_mixture(n, [1 / k] * k, dof, scales, random_state=rng)
        covariates = rng.normal(size=(n, N_COVARIATES))
        mixture = microseconds_per_sweep(matrices, None, labels, dof, rng)
        experts = microseconds_per_sweep(matrices, covariates, labels, dof, rng)
        print(f"n {n}, p {p}, K {k}: mixture {mixture:.0f} µs, experts {experts:.0f} µs")


def microseconds_per_sweep(
    matrices: FloatArray,
    covariates: FloatArray | None,
    labels: IntArray,
    dof: FloatArray,
    rng: np.random.Generator,
) -> float:
    # Imported here, so that the readers' peak memory does not count the samplers' libraries.
    from ctrp_wishart.models.gates import Gate
    from ctrp_wishart.models.mcmc.state import Draws, initial_state
    from ctrp_wishart.models.mcmc.sweeps import collapsed_sweeps
    from ctrp_wishart.models.priors import Prior, posterior_target

    gate = Gate.from_covariates(covariates, len(matrices))
    experts = covariates is not None
    target = posterior_target(Prior(), matrices, gate, len(dof), experts=experts, fixed_dof=False)
    state = initial_state(target, labels, dof)
    draws = Draws.empty(N_SWEEPS, state)
    collapsed_sweeps(target, state, draws, 0, N_SWEEPS, rng)  # Compiles and warms up.
    start = time.process_time()
    collapsed_sweeps(target, state, draws, N_SWEEPS, N_SWEEPS, rng)
    return (time.process_time() - start) / N_SWEEPS * 1e6


def archive(folder: Path) -> None:
    """Reading an archive of CTRP's size, both unpacked and zipped."""
    whole_zip = folder / "archive.zip"
    in_new_process(partial(write_simulated_archive, whole_zip, n_drugs=440, n_lines=885))
    with zipfile.ZipFile(whole_zip) as whole:
        whole.extractall(folder)
    compare("folder", load_ctrp, folder, folder / POINTS, "\t")

    # pandas reads a zip only if it has one member.
    points_zip = folder / "points.zip"
    with zipfile.ZipFile(points_zip, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as alone:
        alone.write(folder / POINTS, POINTS)
    compare("zip", load_ctrp, whole_zip, points_zip, "\t")


def reader(folder: Path) -> None:
    """Reading long tables of millions of rows."""
    doses = [2.0**step for step in range(N_DOSES)]
    cells = pd.MultiIndex.from_product([range(N_SAMPLES), doses]).to_frame(index=False)
    cells["response"] = np.random.default_rng(0).random(len(cells)).round(4)
    lines = cells.to_csv(index=False, header=False).splitlines(keepends=True)
    path = folder / "long.csv"
    for n_drugs in (1000, 10_000):
        with path.open("w") as file:
            file.write("drug,sample,dose,viability\n")
            for drug in range(n_drugs):
                file.write("".join(f"d{drug},{line}" for line in lines))
        compare(f"{n_drugs * len(lines):,} rows", read_screen, path, path, ",")


def compare(
    label: str, read: Callable[[Path], Screen], path: Path, plain: Path, delimiter: str
) -> None:
    """Print the cost of covariances from ``path``, beside pandas' merely parsing ``plain``."""
    ours = in_new_process(partial(measure, partial(read_covariances, read, path)))
    peer = in_new_process(partial(measure, partial(parse_only, plain, delimiter)))
    print(
        f"{label}: {ours.seconds:.1f} s, {ours.peak_gigabytes:.2f} GB; "
        f"read_csv {peer.seconds:.1f}; ratio {ours.seconds / peer.seconds:.2f}"
    )


def read_covariances(read: Callable[[Path], Screen], path: Path) -> None:
    dose_covariances(read(path))


def parse_only(path: Path, delimiter: str) -> None:
    pd.read_csv(path, sep=delimiter)


def measure(work: Callable[[], None]) -> Cost:
    start = time.perf_counter()
    work()
    seconds = time.perf_counter() - start
    peak_kilobytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(seconds, peak_kilobytes / KILOBYTES_PER_GIGABYTE)


def in_new_process(work: Callable[[], Result]) -> Result:
    """A process's peak memory never falls, so each measurement needs its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work).result()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        match sys.argv[1:]:
            case ["sampler"]:
                sampler()
            case ["archive"]:
                archive(Path(scratch))
            case ["reader"]:
                reader(Path(scratch))
            case _:
                sys.exit(__doc__)
