"""The program, and the list of its commands."""

import atexit
import gc

import click

from ctrp_wishart.cli.command import Command
from ctrp_wishart.cli.commands.analyses import ctrp, demo, run
from ctrp_wishart.cli.commands.fetch import fetch
from ctrp_wishart.cli.commands.inspect import inspect
from ctrp_wishart.cli.commands.references import compare, panel
from ctrp_wishart.cli.commands.results import assign, report, similar
from ctrp_wishart.cli.encoding import spell_plainly_where_needed
from ctrp_wishart.common.helpers import ALLOCATIONS_BETWEEN_SWEEPS


class _Program(click.Group):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        # Before parsing, since help and usage errors are printed there.
        spell_plainly_where_needed()
        return super().parse_args(ctx, args)


@click.group(
    cls=_Program,
    commands=[
        Command(assign),
        Command(compare),
        Command(ctrp),
        Command(demo),
        Command(fetch),
        Command(inspect),
        Command(panel),
        Command(report),
        Command(run),
        Command(similar),
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(package_name="ctrp-wishart")
def main() -> None:
    """Find which drugs in a dose-response screen behave alike, and how sure that is."""
    gc.set_threshold(ALLOCATIONS_BETWEEN_SWEEPS)
    atexit.register(gc.freeze)  # Or else Python takes a second to sweep once more on leaving.
