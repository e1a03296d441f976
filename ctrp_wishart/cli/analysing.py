"""The flags of the commands that fit models, and the steps from data to a results folder."""

from collections.abc import Callable, Collection
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated

from click import Choice, echo

import ctrp_wishart as cw
from ctrp_wishart.analysis.preparation import prepare_for_analysis
from ctrp_wishart.cli.command import recorded_command
from ctrp_wishart.cli.flags import DataDir, Quiet
from ctrp_wishart.cli.parameters import Flag, OptionGroup
from ctrp_wishart.cli.printing import print_warnings
from ctrp_wishart.cli.values import PATH, k_range, names
from ctrp_wishart.common.helpers import helpers
from ctrp_wishart.records.settings import FAMILIES, GATES, METHODS, PRESETS, STRUCTURES


@dataclass(frozen=True)
class Output(OptionGroup):
    """Where the results go, and how much is said."""

    heading = "Output"

    output: Annotated[Path, Flag("The results folder.", parse=PATH, short="-o")]
    force: Annotated[
        bool, Flag("Replace earlier results, once the new are whole.", recorded=False)
    ] = False
    quiet: Quiet = False


@dataclass(frozen=True)
class Analysis(OptionGroup):
    """The choices that shape the results."""

    heading = "The analysis"

    k: Annotated[
        list[int] | None,
        Flag(
            "The numbers of clusters to try.",
            default="2-11, or fewer for few drugs",
            parse=k_range,
            metavar="5|2-11",
        ),
    ] = None
    methods: Annotated[
        list[str] | None,
        Flag(
            f"Which of {', '.join(METHODS)} to fit.", default="all", parse=names, metavar="A,B,..."
        ),
    ] = None
    preset: Annotated[
        str,
        Flag(
            "With paper, use the paper's prior, covariate and ranges of K.", parse=Choice(PRESETS)
        ),
    ] = "default"
    structure: Annotated[
        str | None,
        Flag(
            "How chemical structure becomes a covariate.",
            default="fingerprint, or tanimoto with --preset paper",
            parse=Choice(STRUCTURES),
        ),
    ] = None
    gate: Annotated[
        str,
        Flag(
            "The experts' covariates: facts about the drug, which samples respond, or both.",
            parse=Choice(GATES),
        ),
    ] = "drug"
    family: Annotated[
        str,
        Flag(
            "The distribution of each cluster's matrices; inverse-wishart has heavier tails.",
            parse=Choice(FAMILIES),
        ),
    ] = "wishart"
    seed: Annotated[int, Flag("The seed of every random step.", parse=int)] = 0
    draws: Annotated[int, Flag("Draws per chain of a Bayesian fit.", parse=int)] = 2000
    resamples: Annotated[int, Flag("Refits that measure stability.", parse=int)] = 20


@dataclass(frozen=True)
class Resources(OptionGroup):
    """Where the work is done and downloads are kept. None of it changes a result."""

    heading = "Resources"

    jobs: Annotated[
        int, Flag("How many cores to use.", default="every core", parse=int, recorded=False)
    ] = -1
    scheduler: Annotated[
        str | None,
        Flag(
            "Run on this Dask cluster.", default="this machine", metavar="ADDRESS", recorded=False
        ),
    ] = None
    data_dir: DataDir = None


def flags_for_clusters(analysis: Analysis) -> list[str]:
    """The flags that were changed and bear only on the dose-shape clusters."""
    defaults = asdict(Analysis(seed=analysis.seed, resamples=analysis.resamples))
    return [f"--{name}" for name, value in asdict(analysis).items() if value != defaults[name]]


def analyse(
    load: "Callable[[], cw.Screen | cw.DrugCovariances | cw.Profiles]",
    output: Output,
    analysis: Analysis,
    resources: Resources,
    published: "cw.DrugCovariances | None" = None,
) -> None:
    """Analyse the data and write the results folder.

    ``load`` is called only once the folder is known to be usable, since loading may be slow.
    ``published`` are matrices to compare those of the data with.
    """
    from ctrp_wishart.report.progress import drawing_progress
    from ctrp_wishart.storage.destination import claiming
    from ctrp_wishart.storage.workspace import Workspace

    folder = output.output
    prepare = partial(_prepare_helper, analysis.methods or METHODS)
    with helpers(resources.jobs, prepare), claiming(folder, force=output.force):
        with cw.dask_cluster(resources.scheduler):
            data = load()
            # Before the wait, and even with --quiet: a doubt is no progress message.
            print_warnings(data.source.warnings)
            results = cw.analyze(
                data,
                k=analysis.k,
                methods=analysis.methods,
                preset=analysis.preset,
                structure=analysis.structure,
                gate=analysis.gate,
                family=analysis.family,
                seed=analysis.seed,
                n_draws=analysis.draws,
                n_resamples=analysis.resamples,
                n_jobs=resources.jobs,
                progress=not output.quiet,
                checkpoints=Workspace(folder).fits,
                published=published,
            )
        if not output.quiet:
            for note in (*results.data.source.notes, *results.notes, "Drawing the report"):
                echo(note, err=True)
        with drawing_progress(not output.quiet):
            results = replace(results, command=recorded_command())
            results.save(folder, force=output.force, n_jobs=resources.jobs)
    if not output.quiet:
        echo(f"\n{results!r}\n\nReport: {folder / 'report.html'}")


def _prepare_helper(methods: Collection[str]) -> None:
    prepare_for_analysis(methods)

    from ctrp_wishart.results.analysis import import_drawing

    import_drawing()
