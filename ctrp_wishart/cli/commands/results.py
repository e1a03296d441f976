"""The commands that work from an earlier run's results folder."""

import io
from typing import Annotated

from click import echo

import ctrp_wishart as cw
from ctrp_wishart.cli.flags import ResultsFolder, ScreenFile
from ctrp_wishart.cli.parameters import Argument, Flag
from ctrp_wishart.cli.reading import ALIGNMENT, DoseGrid, DrugTable, Reading, read

_WIDEST_COLUMN = 40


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
    from ctrp_wishart.storage.tables import write_table

    results = cw.load_results(folder)
    new_drugs = read(screen, drug_table, reading, DoseGrid())
    placed = cw.assign(results, new_drugs, method=method, align=align)

    text = io.StringIO()
    write_table(placed.table, text)
    # As bytes, so that the CSV is UTF-8 whatever the terminal's encoding.
    echo(text.getvalue().encode(), nl=False)
    for warning in placed.warnings:
        echo(f"Warning: {warning}", err=True)
    for row in placed.excluded.itertuples():
        echo(f"Left out {row.name}: {row.reason}", err=True)


def similar(
    folder: ResultsFolder,
    drug: Annotated[str, Argument("The drug's name or id.")],
    top: Annotated[int, Flag("How many neighbours.", parse=int)] = 10,
) -> None:
    """List a drug's nearest neighbours and its likely mechanism."""
    results = cw.load_results(folder)
    if results.data.source.simulated:
        echo("These results are simulated.")

    neighbours = results.similar(drug, top).dropna(axis=1, how="all")
    echo(
        neighbours.to_string(
            index=False, float_format="{:.2f}".format, na_rep="", max_colwidth=_WIDEST_COLUMN
        )
    )

    mechanism = results.likely_mechanism(drug)
    if mechanism is None:
        echo(f"No likely mechanism. {results.skipped['mechanisms']}")
        return
    lead = "Too weak to call; the best guess is" if mechanism["abstained"] else "Likely mechanism:"
    echo(f"{lead} {mechanism['predicted']} (probability {mechanism['probability']:.2f})")


def report(folder: ResultsFolder) -> None:
    """Draw the report again, without fitting."""
    from ctrp_wishart.results.analysis import redraw_report

    redraw_report(folder)
    echo(f"Report: {folder / 'report.html'}")
