"""How long a user waits, beside an earlier release.

python benchmarks/against_release.py [--release COMMIT] [--rounds N]

In each round, the release and the last commit are cloned afresh and take turns at every step. Set
CTRP_WISHART_DATA to a folder that holds CTRP, so that no download is timed.
"""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pandas as pd

REPOSITORY = Path(__file__).parents[1]
COMMAND = ".venv/bin/ctrp-wishart"


class Step(NamedTuple):
    """A command to time in a clone."""

    title: str
    arguments: list[str]
    cache: str
    """The folder of compiled loops. The first step to name one finds it empty."""


STEPS = (
    Step("make demo", ["make", "demo"], "demo-cache"),
    Step("ctrp, first run", [COMMAND, "ctrp", "-o", "out-first"], "cache"),
    Step("ctrp, later run", [COMMAND, "ctrp", "-o", "out"], "cache"),
    Step("similar", [COMMAND, "similar", "out", "erlotinib"], "cache"),
)


def clone(commit: str, folder: Path) -> Path:
    """A fresh clone of this repository, at a commit."""
    subprocess.run(["git", "clone", "--quiet", REPOSITORY, folder], check=True)
    subprocess.run(["git", "checkout", "--quiet", "--detach", commit], cwd=folder, check=True)
    return folder


def seconds_for(step: Step, folder: Path) -> float:
    """By the clock, from start to exit."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / step.cache)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # Containers set it, and laptops do not.
    start = time.perf_counter()
    subprocess.run(step.arguments, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def one_round(release: str) -> pd.DataFrame:
    """The seconds of each step on both sides, and their ratio."""
    rows = {}
    with tempfile.TemporaryDirectory() as scratch:
        earlier = clone(release, Path(scratch) / "release")
        current = clone("HEAD", Path(scratch) / "current")
        for step in STEPS:
            before = seconds_for(step, earlier)
            now = seconds_for(step, current)
            print(f"{step.title}: {before:.1f} s, now {now:.1f} s, ratio {before / now:.2f}")
            rows[step.title] = {"release": before, "now": now, "ratio": before / now}
    return pd.DataFrame(rows).T


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--release", default="ecbf5f9")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()

    rounds = [one_round(arguments.release) for _ in range(arguments.rounds)]
    print("Medians", pd.concat(rounds).groupby(level=0, sort=False).median().round(2), sep="\n")


if __name__ == "__main__":
    main()
