"""The commands that analyse a screen: a simulated one, CTRP, or the user's."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from click import Choice

import ctrp_wishart as cw
from ctrp_wishart.cli.analysing import Analysis, Output, Resources, analyse, flags_for_clusters
from ctrp_wishart.cli.flags import ScreenFile
from ctrp_wishart.cli.parameters import Flag, OptionGroup
from ctrp_wishart.cli.printing import print_warnings
from ctrp_wishart.cli.reading import DoseGrid, DrugTable, Reading, covariances, read
from ctrp_wishart.cli.values import PATH, numbers

_DEMO_KS = range(2, 7)


@dataclass(frozen=True)
class CtrpData(OptionGroup):
    """Which form of CTRP is analysed."""

    heading = "The data"

    source: Annotated[
        str | None,
        Flag(
            "The paper's matrices, or the official archive (343 MB) to recompute them from.",
            default="published, unless --archive is given",
            parse=Choice(["published", "archive"]),
        ),
    ] = None
    archive: Annotated[
        Path | None,
        Flag("Your copy of the official zip, or its folder.", default="downloaded", parse=PATH),
    ] = None
    response: Annotated[
        str | None,
        Flag(
            "Which of the archive's responses to use.",
            default="viability",
            parse=Choice(["viability", "log2-viability", "raw-log2"]),
        ),
    ] = None
    doses: Annotated[
        list[float] | None,
        Flag(
            "The dose grid for the archive, in µM.",
            default="the paper's five",
            parse=numbers,
            metavar="A,B,...",
        ),
    ] = None


def demo(output: Output, analysis: Analysis, resources: Resources) -> None:
    """Run the whole analysis offline, on a simulated screen.

    Without --k, it tries 2 to 6 clusters.
    """
    from ctrp_wishart.data.simulated import write_simulated_archive

    if analysis.k is None:
        analysis = replace(analysis, k=list(_DEMO_KS))
    with tempfile.TemporaryDirectory() as folder:
        archive = write_simulated_archive(Path(folder) / "simulated-archive.zip")
        analyse(lambda: cw.load_ctrp(archive), output, analysis, resources)


def ctrp(data: CtrpData, output: Output, analysis: Analysis, resources: Resources) -> None:
    """Reanalyse CTRP v2."""
    from ctrp_wishart.data.download import data_folder
    from ctrp_wishart.data.readers.options import refuse_options

    def load_published() -> cw.DrugCovariances:
        return cw.load_ctrp_published(data_dir=resources.data_dir, progress=not output.quiet)

    def load_archive() -> cw.Screen:
        return cw.load_ctrp(
            data.archive,
            response=data.response or "viability",
            doses=data.doses,
            data_dir=resources.data_dir,
            progress=not output.quiet,
        )

    default_source = "archive" if data.archive else "published"
    if (data.source or default_source) == "published":
        of_the_archive = {"response": data.response, "doses": data.doses, "archive": data.archive}
        refuse_options("the published matrices", of_the_archive)
        analyse(load_published, output, analysis, resources)
        return

    # Someone who brings the archive may be offline, so nothing is downloaded to compare it with.
    published = None
    if data.archive is None or (data_folder(resources.data_dir) / "ctrp-published").is_dir():
        published = load_published()
    analyse(load_archive, output, analysis, resources, published)


def run(
    screen: ScreenFile,
    drug_table: DrugTable,
    reading: Reading,
    grid: DoseGrid,
    output: Output,
    analysis: Analysis,
    resources: Resources,
) -> None:
    """Analyse your own screen, table of summaries such as AUC, or matrices.

    Summaries give neighbours, families and targets, but no dose-shape clusters. To see first how
    the file is read, use `inspect`.
    """

    def load() -> cw.Screen | cw.DrugCovariances | cw.Profiles:
        data = read(screen, drug_table, reading, grid, resources.data_dir)
        if isinstance(data, cw.Profiles):
            # Not refused, so that one script can run screens of both kinds.
            print_warnings(
                f"{flag} has no effect on summaries, which give no dose-shape clusters."
                for flag in flags_for_clusters(analysis)
            )
            return data
        if grid == DoseGrid():
            return data  # If its own grid gives no covariances, the analysis does without.
        return covariances(data, grid)

    analyse(load, output, analysis, resources)
