"""The simulation study of Mai and Zhao. Run it again to resume."""

import argparse
from pathlib import Path

import ctrp_wishart as cw
from ctrp_wishart.study.replicates import SETTINGS, run_study
from ctrp_wishart.study.report import write_study_report

QUICK_SETTINGS = [setting for setting in SETTINGS if setting.n == 200 and setting.p == 2]
QUICK_REPLICATES = 2


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("out-study"),
        help="the folder for the replicates and the report (default: %(default)s)",
    )
    parser.add_argument(
        "--replicates", type=int, default=100, help="data sets per setting (default: %(default)s)"
    )
    parser.add_argument("--quick", action="store_true", help="two replicates of small settings")
    parser.add_argument("--seed", type=int, default=0, help="random seed (default: %(default)s)")
    parser.add_argument("--jobs", type=int, default=-1, help="processes (default: every core)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    settings = QUICK_SETTINGS if options.quick else SETTINGS
    n_replicates = QUICK_REPLICATES if options.quick else options.replicates
    folder = options.output / "replicates"
    with cw.dask_cluster(options.scheduler):
        fits = run_study(folder, settings, n_replicates, options.seed, options.jobs)
    write_study_report(fits, options.output)
    print(f"Report: {options.output / 'report.html'}")


if __name__ == "__main__":
    main()
