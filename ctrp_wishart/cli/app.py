"""The command line: arguments in, messages out. The work is in ``commands.py``."""

import gc
import re
import shlex
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import click
from click import Choice, option

from ctrp_wishart.errors import InputError
from ctrp_wishart.records.settings import GATES, PRESETS, STRUCTURES

PATH = click.Path(path_type=Path)
_NOT_PART_OF_THE_RESULT = ("force", "quiet", "n_jobs", "data_dir", "scheduler")


def _k_range(text: str) -> list[int]:
    match = re.fullmatch(r"(\d{1,4})(?:[-–](\d{1,4}))?", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
        raise ValueError(f"{text!r} is not a number such as 5 or a rising range such as 2-11.")
    return list(range(int(match[1]), int(match[2] or match[1]) + 1))


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def _numbers(text: str) -> list[float]:
    return [float(number) for number in _names(text)]


def _share(text: str) -> float | str:
    return text if text == "auto" else float(text)


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{text!r} is not of the form COLUMN=VALUE.")
    return column, value


def _all_of(*decorators: Any) -> Callable[[Any], Any]:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


data_dir = option("--data-dir", type=PATH, help="The data folder (or CTRP_WISHART_DATA).")
quiet = option("--quiet", is_flag=True, help="Show no progress.")
doses = option("--doses", type=_numbers, metavar="A,B,...", help="The dose grid, in µM.")
align = option(
    "--align", type=Choice(["shared", "rank", "interpolate"]), help="The dose grid's rule."
)
shrinkage = option("--shrinkage", type=_share, metavar="0..1|auto", help="For small screens.")
analysis_options = _all_of(
    option("-o", "--output", type=PATH, required=True, help="The results folder."),
    option("--k", type=_k_range, metavar="5|2-11", help="The numbers of clusters to try."),
    option("--methods", type=_names, metavar="em,em-moe,bayes,bayes-moe", help="Default: all."),
    option("--preset", type=Choice(PRESETS), help="paper: its prior, covariate and K."),
    option("--structure", type=Choice(STRUCTURES), help="The structure covariate."),
    option("--gate", type=Choice(GATES), help="The experts' covariates. Default: drug."),
    option("--seed", type=int, help="Default: 0."),
    option("--draws", "n_draws", type=int, help="Draws per chain. Default: 2000."),
    option("--resamples", "n_resamples", type=int, help="For stability. Default: 20."),
    option("--jobs", "n_jobs", type=int, help="Default: every core."),
    option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    data_dir,
    option("--force", is_flag=True, help="Replace earlier results, once the new are whole."),
    quiet,
)
reading_options = _all_of(
    click.argument("screen", type=PATH),
    option("--drugs", type=PATH, help="A table of mechanisms, targets, SMILES and covariates."),
    option("--format", help="long, wide, ccle, gdsc, prism, ctrp or matrices."),
    *(option(f"--{role}-column") for role in ("drug", "sample", "dose", "response", "moa")),
    option("--covariates", type=_names, metavar="A,B,...", help="Columns of the drug table."),
    option("--dose-unit", help="M, mM, uM, nM, pM, or log10-M and the like."),
    option(
        "--response-unit",
        help="fraction, percent, inhibition, percent-inhibition, log2-fold-change.",
    ),
    option(
        "--where", type=_condition, multiple=True, metavar="COLUMN=VALUE", help="Keep these rows."
    ),
    option("--sheet", help="The Excel sheet."),
    option("--encoding", help="Of a text file, such as cp1250."),
    option("--decimal", type=Choice([".", ","]), help="The decimal mark."),
    align,
)
results_folder = click.argument("folder", metavar="RESULTS", type=PATH)


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        typed, _, _ = self.make_parser(ctx).parse_args(list(args))
        ctx.meta["typed"] = typed
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> None:
        given = {name: value for name, value in ctx.params.items() if value not in (None, ())}
        if "force" in given:
            given["command"] = self._repeatable(ctx.meta["typed"])
        try:
            getattr(import_module("ctrp_wishart.cli.commands"), str(self.name))(**given)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise click.ClickException(f"{error}. Earlier results are untouched.") from error
        except KeyboardInterrupt:
            click.echo("Stopped. Repeat the command to resume from the finished fits.", err=True)
            ctx.exit(130)

    def _repeatable(self, typed: dict[str, Any]) -> str:
        words = ["ctrp-wishart", str(self.name)]
        for parameter in self.params:
            values = typed.get(str(parameter.name))
            if parameter.name not in _NOT_PART_OF_THE_RESULT and isinstance(values, str | list):
                for value in values if isinstance(values, list) else [values]:
                    words += [*parameter.opts[-1:] * isinstance(parameter, click.Option), value]
        return shlex.join(words)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="ctrp-wishart")
def main() -> None:
    """Find which drugs in a dose-response screen behave alike, and how sure that is."""
    # Compiling and drawing make millions of small objects, which need not be swept so often.
    gc.set_threshold(100_000)


@main.command(cls=_Command)
@analysis_options
def demo() -> None:
    """Run the whole analysis offline, on a simulated screen."""


@main.command(cls=_Command)
@option("--source", type=Choice(["published", "archive"]), help="Default: published.")
@option("--archive", type=PATH, help="The official zip or its folder.")
@option("--response", type=Choice(["viability", "log2-viability", "raw-log2"]))
@doses
@analysis_options
def ctrp() -> None:
    """Reanalyse CTRP v2."""


@main.command(cls=_Command)
@_all_of(reading_options, doses, shrinkage, analysis_options)
def run() -> None:
    """Analyse your own screen or matrices."""


@main.command(cls=_Command)
@_all_of(reading_options, doses, shrinkage)
def inspect() -> None:
    """Say how a screen is read, and what would be left out."""


@main.command(cls=_Command)
@_all_of(results_folder, reading_options)
@option("--method", help="Default: the one that the report leads with.")
def assign() -> None:
    """Place new drugs in an earlier run's clusters; prints CSV."""


@main.command(cls=_Command)
@_all_of(results_folder, click.argument("drug"))
@option("--top", type=int, default=10, show_default=True, help="How many neighbours.")
def similar() -> None:
    """List a drug's nearest neighbours and its likely mechanism."""


@main.command(cls=_Command)
@_all_of(click.argument("name", required=False), data_dir, quiet)
def fetch() -> None:
    """Download and verify a data set; by default those that `ctrp` needs."""


@main.command(cls=_Command)
@results_folder
def report() -> None:
    """Draw the report again, without fitting."""
