"""The simulation study of Mai and Zhao. Run it again to resume."""

import argparse
from pathlib import Path

import ctrp_wishart as cw
from ctrp_wishart.study.replicates import SETTINGS, run_study
from ctrp_wishart.study.report import write_study_report

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path("out-study"))
    parser.add_argument("--replicates", type=int, default=100)
    parser.add_argument("--quick", action="store_true", help="two replicates of small settings")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    options = parser.parse_args()
    settings = [s for s in SETTINGS if not options.quick or (s.n, s.p) == (200, 2)]
    n_replicates = 2 if options.quick else options.replicates
    with cw.dask_cluster(options.scheduler):
        folder = options.output / "replicates"
        fits = run_study(folder, settings, n_replicates, options.seed, options.jobs)
    write_study_report(fits, options.output)
    print(f"Report: {options.output / 'report.html'}")
