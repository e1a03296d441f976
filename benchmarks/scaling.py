"""How time and memory grow: python benchmarks/scaling.py sampler|archive|reader"""

import multiprocessing
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ctrp_wishart import dose_covariances, load_ctrp, read_screen, simulate_mixture
from ctrp_wishart.data.ctrp_archive import POINTS
from ctrp_wishart.data.simulated import write_simulated_archive


def sampler() -> None:
    from ctrp_wishart.models.gates import Gate
    from ctrp_wishart.models.mcmc.chains import SAMPLERS, initial_state
    from ctrp_wishart.models.mcmc.state import Draws
    from ctrp_wishart.models.priors import Prior, posterior_target

    rng = np.random.default_rng(0)
    sizes = [(n, 5, 5) for n in (374, 10_000, 100_000)] + [(374, 2, 5), (374, 32, 5)]
    for n, p, k in [*sizes, (374, 5, 2), (374, 5, 20)]:
        scales = [np.eye(p) * 2.0**component for component in range(k)]
        matrices, labels = simulate_mixture(n, [1 / k] * k, 2 * p + 5, scales, random_state=rng)
        times = []
        for covariates in (None, rng.normal(size=(n, 2))):
            gate, experts = Gate.from_covariates(covariates, n), covariates is not None
            target = posterior_target(Prior(), matrices, gate, k, experts=experts, fixed_dof=False)
            state = initial_state(target, labels, np.full(k, 2.0 * p + 5))
            for first in (0, 200):  # The first pass compiles and adapts.
                start = time.process_time()
                SAMPLERS["collapsed"](target, state, Draws.empty(200, state), first, 200, rng)
            times.append((time.process_time() - start) / 200 * 1e6)
        print(f"n {n}, p {p}, K {k}: mixture {times[0]:.0f} µs, experts {times[1]:.0f} µs")


def archive(folder: Path) -> None:
    path = in_new_process(write_simulated_archive, folder / "a.zip", n_drugs=440, n_lines=885)
    zipfile.ZipFile(path).extractall(folder)
    compare("folder", load_ctrp, folder, folder / POINTS, "\t")
    with zipfile.ZipFile(
        folder / "member.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as alone:
        alone.write(folder / POINTS, POINTS)
    compare("zip", load_ctrp, path, folder / "member.zip", "\t")


def reader(folder: Path) -> None:
    cells = pd.MultiIndex.from_product([range(750), 2.0 ** np.arange(8)]).to_frame(index=False)
    cells["response"] = np.random.default_rng(0).random(len(cells)).round(4)
    lines = cells.to_csv(index=False, header=False).splitlines(keepends=True)
    for n_drugs in (1000, 10_000):
        with (path := folder / "long.csv").open("w") as file:
            file.write("drug,sample,dose,viability\n")
            file.writelines(f"d{drug},".join(["", *lines]) for drug in range(n_drugs))
        compare(f"{n_drugs * len(lines):,} rows", read_screen, path, path, ",")


def compare(label: str, read: Any, path: Path, plain: Path, delimiter: str) -> None:
    ours, memory = in_new_process(measure, covariances, read, path)
    peer, _ = in_new_process(measure, pd.read_csv, plain, sep=delimiter)
    print(f"{label}: {ours:.1f} s, {memory:.2f} GB; read_csv {peer:.1f}; ratio {ours / peer:.2f}")


def covariances(read: Any, path: Path) -> None:
    dose_covariances(read(path))


def measure(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, float]:
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def in_new_process(work: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(work, *arguments, **options).result()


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
