"""Freeze results folders of simulated data: python tests/make_released_samples.py

Run it only until the format is released. From then on, the samples must stay as they are.
"""

import shutil
import tempfile
from pathlib import Path

import ctrp_wishart as cw
from ctrp_wishart.data.simulated import write_simulated_archive
from ctrp_wishart.storage.folder import write_folder
from ctrp_wishart.storage.summary import RESULTS


def draw_nothing(results, folder):
    """A report is large, and can be drawn again."""


def main():
    with tempfile.TemporaryDirectory() as scratch:
        archive = write_simulated_archive(Path(scratch) / "screen.zip", n_drugs=18, n_lines=24)
        screen = cw.load_ctrp(archive)
    clustered = cw.analyze(screen, k=2, n_chains=2, n_draws=50, n_warmup=50, n_resamples=2)
    profiles = clustered.profiles
    summaries = cw.Profiles(profiles.values, profiles.drugs, profiles.source)

    folder = Path(__file__).parent / "released" / f"format-{RESULTS.version}"
    shutil.rmtree(folder, ignore_errors=True)
    write_folder(clustered, folder / "screen", draw_nothing)
    write_folder(cw.analyze(summaries, n_resamples=2), folder / "summaries", draw_nothing)


if __name__ == "__main__":
    main()
