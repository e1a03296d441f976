"""The commands that work from an earlier run's results folder."""

from typing import Annotated

from click import echo

import ctrp_wishart as cw
from ctrp_wishart.cli.flags import ResultsFolder, ScreenFile
from ctrp_wishart.cli.parameters import Argument, Flag
from ctrp_wishart.cli.printing import print_csv, print_warnings
from ctrp_wishart.cli.reading import ALIGNMENT, DoseGrid, DrugTable, Reading, read


def assign(
    folder: ResultsFolder,
    screen: ScreenFile,
    drug_table: DrugTable,
    reading: Reading,
    align: Annotated[
        str | None,
        Flag(
            "How curves are put on the run's dose grid.", default="as in the run", parse=ALIGNMENT
        ),
    ] = None,
    method: Annotated[
        str | None,
        Flag(
            "Whose clusters to use.", default="the one that the report leads with", metavar="NAME"
        ),
    ] = None,
) -> None:
    """Place new drugs in an earlier run's clusters; prints CSV."""
    from ctrp_wishart.analysis.assign import NEEDS_CURVES

    results = cw.load_results(folder)
    new_drugs = read(screen, drug_table, reading, DoseGrid())
    if isinstance(new_drugs, cw.Profiles):
        raise cw.InputError(f"{screen.name}: {NEEDS_CURVES}")
    placed = cw.assign(results, new_drugs, method=method, align=align)

    print_csv(placed.table)
    print_warnings(placed.warnings)
    for row in placed.excluded.itertuples():
        echo(f"Left out {row.name}: {row.reason}", err=True)


def similar(
    folder: ResultsFolder,
    drug: Annotated[str, Argument("The drug's name, id or synonym.")],
    top: Annotated[int, Flag("How many neighbours.", parse=int)] = 10,
) -> None:
    """List a drug's likely targets, its family, its nearest neighbours and its likely class."""
    from ctrp_wishart.cli.similar_text import describe_drug
    from ctrp_wishart.storage.lookup import read_lookup

    echo(describe_drug(read_lookup(folder), drug, top))


def report(folder: ResultsFolder) -> None:
    """Draw the report again, without fitting."""
    from ctrp_wishart.results.analysis import redraw_report

    redraw_report(folder)
    echo(f"Report: {folder / 'report.html'}")
