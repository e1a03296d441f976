"""How an analysis and its report grow with ten times the drugs, and a search of 20,000 compounds.

python benchmarks/size.py analysis|search

The drugs are CTRP's, copied with noise. Each part runs in a process of its own, since the peak of
memory is that of the whole process.
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import ctrp_wishart as cw

N_COPIES = 10
NOISE_DOF = 50
N_REFERENCES = 20_000
N_QUERIES = 10
KIB_PER_GIGABYTE = 1e9 / 1024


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
    """Each copy of a matrix is a Wishart draw around it."""
    assert data.auc is not None
    rng = np.random.default_rng(0)
    roots = np.linalg.cholesky(np.tile(data.matrices, (n_copies, 1, 1)))
    draws = roots @ rng.normal(size=(len(roots), len(data.doses), NOISE_DOF))
    matrices = draws @ draws.transpose(0, 2, 1) / NOISE_DOF
    plain = cw.DrugCovariances(matrices, data.doses, copied_drugs(data.drugs, n_copies))
    auc = copied_columns(data.auc, n_copies, rng)
    return replace(plain, auc=auc)


def timed(title: str, write_folder: Callable[[Path], object]) -> float:
    """Print and return the CPU seconds that it takes to fill a folder."""
    start = time.process_time()
    with tempfile.TemporaryDirectory() as scratch:
        write_folder(Path(scratch) / "results")
    seconds = time.process_time() - start
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / KIB_PER_GIGABYTE
    print(f"{title}: {seconds:.1f} CPU seconds, peak {gigabytes:.2f} GB")
    return seconds


def analyse(data: cw.DrugCovariances, folder: Path) -> None:
    """On one core, so that all the work is done in this process."""
    cw.analyze(data, k=5, methods=["em"], n_jobs=1).save(folder, n_jobs=1)


def time_analyses() -> None:
    """The paper's drugs, and ten times as many."""
    published = cw.load_ctrp_published()
    few = noisy_copies(published, 1)
    many = noisy_copies(published, N_COPIES)
    timed("Loading and compiling, which does not count", partial(analyse, few))
    small = timed(f"{len(few.drugs)} drugs", partial(analyse, few))
    large = timed(f"{len(many.drugs)} drugs", partial(analyse, many))
    print(f"{N_COPIES} times the drugs take {large / small:.1f} times as long")


def time_search() -> None:
    """Some of CTRP's drugs against many copies of them all, with the report."""
    ctrp = cw.load_reference("ctrp")
    n_copies = N_REFERENCES // len(ctrp.drugs) + 1
    values = copied_columns(ctrp.values, n_copies, np.random.default_rng(0)).iloc[:, :N_REFERENCES]
    reference = cw.Profiles(values, copied_drugs(ctrp.drugs, n_copies).loc[values.columns])
    queries = cw.Profiles(ctrp.values.iloc[:, :N_QUERIES], ctrp.drugs.iloc[:N_QUERIES][["name"]])

    def search(folder: Path) -> None:
        found = cw.compare(queries, reference)
        found.save(folder)
        firsts = found.matches[found.matches["rank"] == 1]
        originals = firsts["reference_id"].str.partition("-")[0]
        print(f"{(originals == firsts['drug_id']).sum()} of {N_QUERIES} first find their own copy")

    timed(f"{N_REFERENCES} references on {len(values)} lines", search)


def main() -> None:
    parts = {"analysis": time_analyses, "search": time_search}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("part", choices=parts)
    parts[parser.parse_args().part]()


if __name__ == "__main__":
    main()
