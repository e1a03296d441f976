"""How the time of an analysis and its report grows with ten times the drugs.

python benchmarks/size.py RESULTS

RESULTS is the results folder of an analysis of CTRP. Its drugs are copied with noise.
"""

import argparse
import resource
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import ctrp_wishart as cw

N_COPIES = 10
NOISE_DOF = 50


def copied_columns(table: pd.DataFrame, n_copies: int, rng: np.random.Generator) -> pd.DataFrame:
    """A table of samples × drugs with every drug so many times, each time with other noise."""
    copies = pd.concat([table.add_suffix(f"-{n}") for n in range(n_copies)], axis=1)
    noisy: pd.DataFrame = copies + rng.normal(size=copies.shape) * copies.std().to_numpy()
    return noisy


def copied_drugs(drugs: pd.DataFrame, n_copies: int) -> pd.DataFrame:
    """Each copy has its own names, and a carbon chain of its own length on each structure."""
    copies = []
    for n in range(n_copies):
        copy = drugs.assign(name=drugs["name"] + f"-{n}", smiles="C" * n + drugs["smiles"])
        copies.append(copy.add_suffix(f"-{n}", axis=0))
    return pd.concat(copies)


def noisy_copies(data: cw.DrugCovariances, n_copies: int) -> cw.DrugCovariances:
    assert data.auc is not None
    rng = np.random.default_rng(0)
    roots = np.linalg.cholesky(np.tile(data.matrices, (n_copies, 1, 1)))
    draws = roots @ rng.normal(size=(len(roots), len(data.doses), NOISE_DOF))
    matrices = draws @ draws.transpose(0, 2, 1) / NOISE_DOF
    plain = cw.DrugCovariances(matrices, data.doses, copied_drugs(data.drugs, n_copies))
    auc = copied_columns(data.auc, n_copies, rng)
    return replace(plain, auc=auc)


def timed(data: cw.DrugCovariances) -> float:
    """Print and return the CPU seconds of an analysis and its report."""
    start = time.process_time()
    results = cw.analyze(data, k=5, methods=["em"], n_jobs=1)
    with tempfile.TemporaryDirectory() as folder:
        results.save(Path(folder) / "results", n_jobs=1)
    seconds = time.process_time() - start
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{len(data.drugs)} drugs: {seconds:.1f} CPU seconds, peak {gigabytes:.2f} GB")
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("results", type=Path)
    data = cw.load_results(parser.parse_args().results).data
    original_size = noisy_copies(data, 1)
    print("The first run loads and compiles code, and does not count.")
    timed(original_size)
    small = timed(original_size)
    large = timed(noisy_copies(data, N_COPIES))
    print(f"{N_COPIES} times the drugs take {large / small:.1f} times as long")


if __name__ == "__main__":
    main()
