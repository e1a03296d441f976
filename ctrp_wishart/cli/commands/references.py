"""The commands that work with a reference screen."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from click import echo

import ctrp_wishart as cw
from ctrp_wishart.cli.analysing import Output
from ctrp_wishart.cli.command import recorded_command
from ctrp_wishart.cli.flags import DataDir, Quiet
from ctrp_wishart.cli.parameters import Argument, Flag, OptionGroup
from ctrp_wishart.cli.printing import print_csv, print_warnings
from ctrp_wishart.cli.reading import DrugTable, Reading, read_as_profiles
from ctrp_wishart.cli.values import PATH
from ctrp_wishart.errors import DataWarning, InputError

_CTRP = "ctrp"


@dataclass(frozen=True)
class Reference(OptionGroup):
    """The screen that is searched."""

    heading = "The reference"

    reference: Annotated[
        str,
        Flag(
            "ctrp, a screen's file, or the folder of an earlier run.", metavar="ctrp|FILE|RESULTS"
        ),
    ] = _CTRP
    reference_drugs: Annotated[
        Path | None,
        Flag("A table of the names and targets of a file's drugs.", default="none", parse=PATH),
    ] = None
    reference_sensitive: Annotated[
        str | None,
        Flag(
            "Whether low or high values of a file's summaries mean sensitive.",
            default="told from the file",
            metavar="low|high",
        ),
    ] = None
    data_dir: DataDir = None


def compare(
    screen: Annotated[
        Path,
        Argument("Your compounds on cell lines: per-dose data, or AUC, IC50 and the like.", PATH),
    ],
    reference: Reference,
    drug_table: DrugTable,
    reading: Reading,
    output: Output,
) -> None:
    """Find what your compounds act like in CTRP or another screen, and their likely targets.

    Writes matches.csv, targets.csv, samples.csv and report.html.
    """
    from ctrp_wishart.storage.destination import claiming

    folder = output.output
    with claiming(folder, force=output.force):
        profiles = read_as_profiles(screen, drug_table, reading, reference.data_dir)
        searched = _load(reference, progress=not output.quiet)
        if output.quiet:
            print_warnings([*profiles.source.warnings, *searched.source.warnings])
        else:
            for note in profiles.source.notes:
                echo(note, err=True)
        found = cw.compare(profiles, searched, data_dir=reference.data_dir)
        replace(found, command=recorded_command()).save(folder, force=output.force)
    if not output.quiet:
        echo(f"\n{found!r}\n\nReport: {folder / 'report.html'}")


def panel(
    n: Annotated[int, Argument("How many cell lines to choose.", parse=int)],
    reference: Reference,
    from_: Annotated[
        Path | None,
        Flag(
            "A list of the cell lines that you have, by name or id.",
            default="all of the reference's",
            parse=PATH,
            metavar="FILE",
        ),
    ] = None,
    quiet: Quiet = False,
) -> None:
    """Print as CSV the cell lines on which `compare` would tell most, the best first."""
    from ctrp_wishart.data.readers.sample_lists import read_sample_list

    candidates = None if from_ is None else read_sample_list(from_)
    searched = _load(reference, progress=not quiet)
    with warnings.catch_warnings(record=True, action="always", category=DataWarning) as caught:
        chosen = cw.design_panel(searched, n, candidates, data_dir=reference.data_dir)
    print_csv(chosen)
    print_warnings([*searched.source.warnings, *(str(warning.message) for warning in caught)])


def _load(options: Reference, progress: bool) -> "cw.Profiles":
    from ctrp_wishart.data.readers.options import refuse_options
    from ctrp_wishart.storage.folder import read_profiles_of
    from ctrp_wishart.storage.summary import SUMMARY

    path = Path(options.reference)
    of_a_file = {
        "reference_drugs": options.reference_drugs,
        "reference_sensitive": options.reference_sensitive,
    }
    if options.reference.lower() == _CTRP:
        refuse_options("CTRP", of_a_file)
        return cw.load_reference(_CTRP, data_dir=options.data_dir, progress=progress)
    if not path.exists():
        raise InputError(f"--reference {path} is not there. Give ctrp, a file or a results folder.")
    if (path / SUMMARY).exists():
        refuse_options("a results folder", of_a_file)
        return read_profiles_of(path)
    try:
        return cw.read_profiles(
            path,
            drugs=options.reference_drugs,
            sensitive=options.reference_sensitive,
            data_dir=options.data_dir,
        )
    except InputError as error:
        raise InputError(
            f"{error} For the reference, --sensitive is --reference-sensitive. To use other flags, "
            "`run` the file with them and give its results folder as --reference."
        ) from error
